// Drives the pages of `--html`.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { PHONE, assertFits, assertGraphIsClear, isInSight, press, texts, visit, whilec } from "./browser.js";

const folder = mkdtempSync(join(tmpdir(), "whilec-"));
after(() => rmSync(folder, { recursive: true }));

/** Opens the page of a whilec command for `check`. */
function pageTest(name, args, input, check, options) {
  test(name, async () => {
    const file = join(folder, "page.html");
    execFileSync(whilec, [...args.split(" "), "--html", file], { input, stdio: "pipe" });
    await visit(pathToFileURL(file).href, pathToFileURL(file).href, check, options);
  });
}

const LECTURE = "samples/combining.while";

pageTest("each pass has a column, even if it changed nothing", `-p cse,hoist,cp,dce ${LECTURE}`, "", async (page) => {
  const titles = await texts(page, ".columns h3");
  assert.deepEqual(titles.map((title) => title.match(/input|cse|hoist|cp|dce/)[0]), ["input", "cse", "hoist", "cp", "dce"]);
  assert.deepEqual(await texts(page, ".idle h3"), ["2. hoist no change"]);
  assert.deepEqual(await texts(page, '.line[data-label="2"] ins'), ["u"]);
  assert.equal(await page.getAttribute('.line[data-label="2"] del', "data-text"), "x");
  assert.match(await page.textContent(".notice"), /nothing is live at the end, so assignments were removed/);
  assert.deepEqual(await texts(page, ".column:last-child .removed code"), ["x := u"]);
  assert.match((await texts(page, ".column:last-child .edit"))[0], /x is not live at its exit/);
});

pageTest("pointing at a block lights its label everywhere", `-p cse,cp,dce ${LECTURE}`, "", async (page) => {
  await page.locator('.line[data-label="2"]').first().hover();
  assert.deepEqual(await texts(page, ".line.lit code"), ["y := a * x", "y := a * x", "y := a * u", "y := a * u"]);
  assert.equal(await page.locator("#flow .lit").count(), 1);
  await page.locator("h1").hover();
  assert.equal(await page.locator(".lit").count(), 0);
});

pageTest("the flow graph shows the chosen analysis", `-p cse ${LECTURE}`, "", async (page) => {
  const facts = () => texts(page, '#flow [data-label="3"] .fact');
  assert.equal((await facts())[0], "entry {a, b, y}");
  await page.selectOption("#flow-analysis", "ae");
  assert.equal((await facts())[0], "entry {a + b}");
  await page.selectOption("#flow-program", { index: 1 });
  assert.equal(await page.locator("#flow .block").count(), 7);
});

pageTest("a graph with jumps has every block and edge", "-p none samples/nanjing-reaching.tac", "", async (page) => {
  assert.equal(await page.locator("#flow .block").count(), 11);
  // One edge from each block and a second from each test, and those of the start and the end.
  assert.equal(await page.locator("#flow .edge").count(), 11 + 2 + 2);
  assert.match(await page.textContent('#flow [data-label="5"]'), /if \? goto B4/);
});

pageTest("a click shows the diff from the program before, and a second the program alone", `explore -p cse,cp,dce,hoist,fve ${LECTURE}`, "", async (page) => {
  const node = (pipeline) => page.locator(`#order-graph [aria-label^="${pipeline}:"]`);
  assert.equal(await page.locator("#order-graph .node").count(), 6);
  assert.equal(await page.locator("#order-graph .node.final").count(), 2);
  assert.equal(await page.locator("#order-graph .edge.best").count(), 1);
  await node("cse,cp").click();
  assert.match(await page.textContent("#chosen h3"), /^Diff from dce to cse,cpsize 8/);
  await node("cse,cp").click();
  assert.match(await page.textContent("#chosen h3"), /^--passes cse,cpsize 10/);
  await node("cse,cp,dce").click();
  assert.deepEqual(await texts(page, "#chosen :is(.removed, .added) code"), ["x := u"]);
  await node("cse").click();
  await node("cse,cp").click();
  assert.deepEqual(await texts(page, "#chosen .changed ins"), ["u"]);
  await page.locator("#plot .node.best").click();
  assert.match(await page.textContent("#chosen h3"), /^Diff from cse,cp to dce/);
});

pageTest("the keyboard is enough", `explore ${LECTURE}`, "", async (page) => {
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await press(page, "Tab", "Enter");
  assert.notEqual(await background(), light);
  await press(page, "Tab", "ArrowRight", "Enter");
  assert.match(await page.textContent("#chosen h3"), /^Diff from dce to cse/);
  await page.locator(".columns .line").first().focus();
  await press(page, "ArrowDown");
  assert.deepEqual(await texts(page, ".columns .line.lit .label"), ["2", "2"]);
});

pageTest("a large space shows part of itself, and says so", "explore samples/primes.while", "", async (page) => {
  assert.match(await page.textContent("#graph-note"), /The other \d+ programs are left out/);
  assert.equal(await page.locator("#order-graph .node.best").count(), 1);
});

const MARKUP = 'x := 1; print "</script><b>"; print "<!--<script>"; print x';
for (const args of ["-", "compare - none default", "explore -", "analyze ae -"]) {
  pageTest(`text stays text in: ${args}`, args, MARKUP, async (page) => {
    assert.equal(await page.locator("b").count(), 0);
    assert.ok((await texts(page, ".line code, td")).includes('print "</script><b>"'));
    assert.match(await page.textContent("#flow"), /print "<\/script><b>"/);
  });
}

pageTest("Bril has its columns and its graph", "samples/bril/histogram.bril", "", async (page) => {
  assert.ok((await texts(page, ".line code")).includes("counts: ptr<int> = alloc ten;"));
  assert.match(await page.textContent("#flow"), /ptr<int> = alloc/);
});

pageTest("a folder has a row and a mark for each program", "compare samples/bril none default", "", async (page) => {
  assert.equal(await page.locator("tbody tr", { hasText: ".bril" }).count(), 3);
  assert.ok((await page.locator("svg circle").count()) >= 3);
});

pageTest("the verdict and the live-out variables are shown", `compare ${LECTURE} cse,cp dce --verify --live-out y,x`, "", async (page) => {
  assert.deepEqual(await texts(page, "main > .verdict"), [
    "cse,cp: proved for every input: 2 changes",
    "dce: nothing has changed, so there is nothing to prove",
  ]);
  assert.equal(await page.locator("h3 .proved").count(), 2);
  assert.ok((await texts(page, ".summary")).includes("Live at the end: x, y."));
});

for (const args of ["samples/primes.while", "samples/quicksort.tac --live-out a -p cse,gvn,cp,coalesce,sr", "samples/quadratic.while -p all"]) {
  pageTest(`each order has its own caption, which no other edge crosses: ${args}`, `explore ${args}`, "", async (page) => {
    const { count, faults } = await page.evaluate(() => {
      const orders = [...document.querySelectorAll("#order-graph .order")];
      const boxes = [...document.querySelectorAll("#order-graph rect")].map((rect) => [rect.parentNode, rect.getBBox()]);
      const faults = orders.filter((order) => {
        const path = order.querySelector("path");
        const points = Array.from({ length: path.getTotalLength() / 2 }, (_, index) => path.getPointAtLength(2 * index));
        const crosses = ({ x, y, width, height }) => points.some((at) => at.x > x + 1 && at.x < x + width - 1 && at.y > y + 1 && at.y < y + height - 1);
        return !order.textContent || boxes.some(([owner, box]) => crosses(box) !== (owner === order));
      });
      return { count: orders.length, faults: faults.map((order) => order.textContent) };
    });
    assert.deepEqual(faults, []);
    assert.ok(count > 5);
  });
}

pageTest("the stepper walks the solver forward and back", "analyze interval -", "i := 0; while i < 10 do i := i + 1 od", async (page) => {
  const head = async () => (await texts(page, '#flow [data-label="2"] .fact'))[0];
  assert.equal(await head(), "entry {i=[0,10]}");
  await page.click("#step-first");
  assert.equal(await head(), "entry {}");
  await page.click("#step-on", { clickCount: 4 });
  assert.equal(await head(), "entry {i=[0,inf]}");
  assert.match(await page.textContent("#step-words"), /^Step 4 of \d+, widening, block 2: its entry is widened/);
  assert.match(await page.textContent("#step-equations"), /INT_entry\(2\) = INT_exit\(1\) ⊔ INT_exit\(3\)/);
  await page.click("#step-back");
  assert.equal(await head(), "entry {i=[0,0]}");
  assert.equal(await page.getAttribute("#flow .current", "data-label"), "3");
});

for (const args of [
  "-p full samples/quicksort.tac",
  "compare samples/primes.while none default full",
  "explore samples/primes.while",
  "analyze rd samples/quicksort.tac --basic-blocks",
  "compare samples/bril none default full",
]) {
  pageTest(`a phone and paper show all of: ${args}`, args, "", assertFits);
}

for (const report of ["sample", "pairs", "lengths", "frontier"]) {
  pageTest(`a point of the ${report} plot leads to its row`, `explore samples/bril --by steps --report ${report}`, "", async (page) => {
    const point = page.locator(".figure a").last();
    const words = await point.locator("title").textContent();
    await point.click();
    const cells = await texts(page, "tr:target td");
    assert.ok(words.includes(report === "pairs" ? `${cells[1]},${cells[0]}` : cells.at(-1)), words);
    await assertFits(page);
  });
}

pageTest("the page of --why has the causes", `compare ${LECTURE} cse,cp,dce dce,cse,cp --why`, "", async (page) => {
  assert.match(await page.textContent("#why h2"), /Why dce,cse,cp beats cse,cp,dce/);
  assert.match((await texts(page, '#why [data-title="cause"]'))[1], /dce \(its pass 1\) has taken the chance from cse/);
  await assertFits(page);
});

const NESTED = "while a < b do if a < 1 then skip else while b < 2 do if c < 3 then b := 1 fi od fi; if 変数 < 4 then 合計の値の合計 := 変数 + 一二三四五六七八九十 fi od";
const JUMPS = "L: if a < 1 goto L; if a < 2 goto M; M: if a < 3 goto E; N: if a < 4 goto L else goto N; E:";
for (const [args, input] of [["lv tests/faults/two-edges-one-label.bril"], ["ae -", NESTED], ["dom - --basic-blocks", NESTED], ["lv -", JUMPS]]) {
  for (const viewport of [{ width: 1280, height: 900 }, PHONE]) {
    pageTest(`captions are clear and texts fit their boxes, at ${viewport.width} px: ${args}`, `analyze ${args}`, input, async (page) => {
      assert.ok((await texts(page, "#flow .caption")).includes("false"));
      await assertGraphIsClear(page);
    }, { viewport });
  }
}

pageTest("a graph has the names that its sets use", "analyze rd samples/nanjing-reaching.tac --basic-blocks", "", async (page) => {
  assert.deepEqual(await texts(page, '#flow [data-label="1 2"] .own'), ["B1:", "1: D1: x := p + 1", "2: D2: y := q + 2"]);
  assert.equal((await texts(page, "#flow .own")).join().match(/D\d:/g).length, 8);
});

for (const [args, input] of [["samples/quicksort.tac --basic-blocks"], ["samples/quicksort.tac"], ["-", JUMPS]]) {
  pageTest(`a graph names the target of each jump: ${args}`, `analyze lv ${args}`, input, async (page) => {
    const lines = await texts(page, "#flow :is(.own, .caption)");
    const targets = lines.flatMap((line) => line.match(/goto (\w+)/)?.[1] ?? []);
    assert.ok(targets.length > 3);
    assert.deepEqual(targets.filter((target) => !lines.some((line) => line.split(/: ?/).includes(target))), []);
  });
}

const MANY = Array.from({ length: 150 }, (_, index) => `variable${index}`);
pageTest("a long set can be opened, also from the keyboard", "analyze lv - --live-out all", `print ${MANY.join(" + ")}`, async (page) => {
  const shown = async () => (await texts(page, "#flow .fact")).join().match(/variable\d+/g).length;
  assert.ok(await shown() < MANY.length);
  await page.locator("#flow .block").focus();
  await press(page, "ArrowDown", "Enter");
  assert.equal(await shown(), 2 * MANY.length);
  assert.equal(await page.locator(".unfold").count(), 0);
  await assertGraphIsClear(page);
});

pageTest("every remark of a pass is there", "-p dce -", "x := 1; ".repeat(201) + "print 1", async (page) => {
  assert.equal(await page.locator(".remarks .edit").count(), 201);
});

pageTest("no label breaks inside its number", "analyze dom - --basic-blocks", "x := 1; ".repeat(120) + "print x", async (page) => {
  for (const width of [1280, 700, 390]) {
    await page.setViewportSize({ width, height: 800 });
    const broken = await page.locator('td[data-title="label"]').evaluate((cell) => [...cell.childNodes].filter((piece) => {
      const range = document.createRange();
      range.selectNodeContents(piece);
      return range.getClientRects().length > 1;
    }).length);
    assert.equal(broken, 0);
  }
  assert.equal((await texts(page, "#flow .fact")).join("\n").match(/\d\n\d/), null);
});

pageTest("the block that the solver is at stays in sight", "analyze lv samples/quicksort.tac", "", async (page) => {
  await page.click("#step-first");
  for (let step = 1; step <= 35; step++) {
    await page.locator("#step-on").press("Enter");
    assert.ok(await isInSight(page, "#flow .current"), `step ${step}`);
  }
  assert.ok(await isInSight(page, "#step-on"));
}, { viewport: { width: 1280, height: 600 } });

pageTest("a click pins a label until Escape", `-p cse,cp,dce ${LECTURE}`, "", async (page) => {
  await page.locator('.line[data-label="2"]').first().click();
  await page.locator('#flow [data-label="4"]').hover();
  await page.selectOption("#flow-analysis", "rd");
  assert.deepEqual(await page.locator(".line.lit, .block.lit").evaluateAll((all) => all.map(({ dataset }) => dataset.label)), Array(5).fill("2"));
  await press(page, "Escape");
  assert.equal(await page.locator(".pinned").count(), 0);
});

for (const viewport of [{ width: 1280, height: 700 }, PHONE]) {
  pageTest(`the diff is in sight of the click, at ${viewport.width} px`, "explore samples/primes.while", "", async (page) => {
    await page.locator("#order-graph .node").first().click();
    assert.ok(await isInSight(page, "#chosen h3"));
    assert.ok(await isInSight(page, "#chosen :is(.added, .removed, .changed) .label"));
  }, { viewport });
}

const SEVEN = "none cse cp dce const default full";
pageTest("a folder's page has its warning, its winners and a colour for each pipeline", `compare ${LECTURE} samples/gcd.while ${SEVEN}`, "", async (page) => {
  const [warning, where] = await texts(page, ".notice");
  assert.match(warning, /no `print` and nothing is live at the end, so assignments were removed/);
  assert.match(where, /in 1 program: samples.combining.while$/);
  const means = await texts(page, "tbody tr:last-child td");
  assert.match(await page.textContent(".winners"), new RegExp(`^Best in steps: full \\(${means.at(-3)}\\)\\. Best in size: `));
  const colours = await page.locator(".ratios").first().locator("circle").evaluateAll((all) => all.map((dot) => getComputedStyle(dot).color));
  assert.equal(new Set(colours).size, 7);
});

pageTest("the page of one file names the winners", "compare samples/invariant.while rotate,lcm lcm,rotate", "", async (page) => {
  assert.match(await page.textContent(".winners"), /^Best in size: lcm,rotate \(9\)\. Best in steps: rotate,lcm \(124\)\./);
});

pageTest("a report has the warning too", `explore ${LECTURE} --report sample`, "", async (page) => {
  assert.match(await page.textContent(".notice"), /nothing is live at the end/);
});

pageTest("the page of an analysis says that its program is optimized", "analyze lv -p full samples/gcd.while", "", async (page) => {
  assert.match(await page.textContent(".notice"), /the optimized program, after `--passes full`/);
});

for (const args of [LECTURE, "compare samples/bril none default", `explore ${LECTURE} --report sample`]) {
  pageTest(`the theme is remembered: ${args}`, args, "", async (page) => {
    await page.click("#theme");
    await page.reload();
    assert.equal(await page.evaluate(() => getComputedStyle(document.documentElement).colorScheme), "dark");
  });
}
