// Drives the pages of `--html` in headless Chromium. Run it with `just browser`.
// WHILEC names the binary, and CHROMIUM the browser if it is not `chromium` on the path.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const whilec = process.env.WHILEC ?? "target/debug/whilec";
const executablePath =
  process.env.CHROMIUM ?? process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
assert.ok(executablePath, "install Chromium, or set CHROMIUM");

const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
const browser = await chromium.launch({ executablePath, args: [...quiet, "--no-first-run"] });
const folder = mkdtempSync(join(tmpdir(), "whilec-"));
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Opens the page of a whilec command for `check`. It must log no error and load nothing else. */
function pageTest(name, args, input, check) {
  test(name, async () => {
    const file = join(folder, "page.html");
    execFileSync(whilec, [...args.split(" "), "--html", file], { input, stdio: "pipe" });
    const page = await browser.newPage({ offline: true, colorScheme: "light" });
    const problems = [];
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("request", (request) => request.url() === pathToFileURL(file).href || problems.push(request.url()));
    await page.goto(pathToFileURL(file).href);
    await check(page);
    assert.deepEqual(problems, []);
    await page.close();
  });
}

const texts = async (page, selector) => (await page.locator(selector).allTextContents()).map((text) => text.trim());
const LECTURE = "samples/combining.while";

pageTest("each pass that changed something has a column", `-p cse,hoist,cp,dce ${LECTURE}`, "", async (page) => {
  const titles = await texts(page, ".columns h3");
  assert.deepEqual(titles.map((title) => title.match(/input|cse|hoist|cp|dce/)[0]), ["input", "cse", "cp", "dce"]);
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

pageTest("one click shows a program, and two a diff", `explore -p cse,cp,dce,hoist,fve ${LECTURE}`, "", async (page) => {
  const node = (pipeline) => page.locator(`#order-graph [aria-label^="${pipeline}:"]`);
  assert.equal(await page.locator("#order-graph .node").count(), 6);
  assert.equal(await page.locator("#order-graph .node.final").count(), 2);
  assert.equal(await page.locator("#order-graph .edge.best").count(), 1);
  await node("cse,cp").click();
  assert.match(await page.textContent("#chosen h3"), /^--passes cse,cpsize 10/);
  await node("cse,cp,dce").click();
  assert.deepEqual(await texts(page, "#chosen :is(.removed, .added) code"), ["x := u"]);
  await page.locator("#plot .node.best").click();
  assert.match(await page.textContent("#chosen h3"), /^--passes dce/);
});

pageTest("the keyboard is enough", `explore ${LECTURE}`, "", async (page) => {
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const light = await background();
  await press("Tab", "Enter");
  assert.notEqual(await background(), light);
  await press("Tab", "ArrowRight", "Enter");
  assert.match(await page.textContent("#chosen h3"), /^--passes cse/);
  await page.locator(".columns .line").first().focus();
  await press("ArrowDown");
  assert.deepEqual(await texts(page, ".columns .line.lit .label"), ["2", "2"]);
});

pageTest("a large space shows part of itself, and says so", "explore samples/primes.while", "", async (page) => {
  assert.match(await page.textContent("#graph-note"), /The other \d+ programs are left out/);
  assert.equal(await page.locator("#order-graph .node.best").count(), 1);
});

const MARKUP = 'x := 1; print "</script><b>"; print "<!--<script>"; print x';
for (const args of ["-", "compare - none default", "explore -"]) {
  pageTest(`text stays text in: ${args}`, args, MARKUP, async (page) => {
    assert.equal(await page.locator("b").count(), 0);
    assert.ok((await texts(page, ".line code")).includes('print "</script><b>"'));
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
