// Drives the playground, both as `whilec play` serves it and as the static site of `just site`.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { after, test } from "node:test";
import { assertFits, texts, visit, whilec } from "./browser.js";

const play = spawn(whilec, ["play", "--no-open", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
const served = String(await once(play.stdout, "data")).trim();

// A course page has the site in some folder, and may not know the type of WebAssembly.
const site = Object.fromEntries(readdirSync("target/site").map((name) => [`/course/${name}`, readFileSync(join("target/site", name))]));
const server = createServer(({ url }, response) => {
  const type = { ".html": "text/html", ".js": "text/javascript" }[extname(url)] ?? "application/octet-stream";
  response.writeHead(url in site ? 200 : 404, { "content-type": type }).end(site[url]);
}).listen(0, "127.0.0.1");
await once(server, "listening");
after(() => {
  play.kill();
  server.close();
});

const settled = (page) => page.waitForSelector('#work[aria-busy="false"]', { timeout: 60000 });
const result = (page, side) => texts(page, `#difference .column:nth-child(${side === "A" ? 1 : 2}) .line:not(.blank) code`);
const chip = (page, place, name) => page.locator(`${place} .chip:text-is("${name}")`);

async function enter(page, source, a, b) {
  for (const [id, text] of Object.entries({ source, "text-A": a, "text-B": b })) await page.fill(`#${id}`, text);
  await settled(page);
}

for (const [way, url] of Object.entries({ served, static: `http://127.0.0.1:${server.address().port}/course/index.html` })) {
  const playTest = (name, check) => test(`${way}: ${name}`, () => visit(url, new URL(".", url).href, async (page) => {
    await settled(page);
    await check(page);
  }));

  playTest("from typing to the best order", async (page) => {
    await enter(page, "", "cse", "");
    await page.locator("#source").pressSequentially("x := a + b; y := (a + b");
    await settled(page);
    assert.match(await page.textContent("#diagnostics"), /line 1 error/);
    assert.equal(await page.locator("#painted .error").count(), 1);
    await page.keyboard.type(") * 2");
    await settled(page);
    assert.equal(await page.inputValue("#live"), "all");
    assert.deepEqual(await result(page, "A"), ["u := a + b", "x := u", "y := u * 2"]);
    assert.deepEqual(await texts(page, "#passes-A ins"), ["u", "u"]);
    assert.match(await page.textContent("#passes-A .edit"), /saved a \+ b/);
    assert.match(await page.textContent("#verdict-A"), /^proved/);

    await page.click("#best");
    await page.waitForFunction(() => document.getElementById("status").textContent.startsWith("B is now the smallest"));
    await settled(page);
    assert.deepEqual(await result(page, "B"), ["x := a + b", "y := x * 2"]);
    await page.click('#variables :text-is("y")');
    await page.fill("#text-A", "dce");
    await settled(page);
    assert.deepEqual(await result(page, "A"), ["x := a + b"]);
  });

  playTest("passes are dragged, and moved with the keyboard", async (page) => {
    const pipelines = () => Promise.all(["#text-A", "#text-B"].map((box) => page.inputValue(box)));
    await enter(page, "print 1", "cse,fix(cp,dce)", "");
    await chip(page, "#palette", "hoist").dragTo(chip(page, "#track-A", "cse"), { targetPosition: { x: 3, y: 8 } });
    await chip(page, "#track-A", "fix(cp,dce)").dragTo(page.locator("#track-B"));
    assert.deepEqual(await pipelines(), ["hoist,cse", "fix(cp,dce)"]);
    await chip(page, "#track-A", "hoist").dragTo(page.locator("h1"));
    await page.check("#chosen-B");
    await chip(page, "#palette", "cse").focus();
    for (const key of ["ArrowRight", "Enter", "ArrowRight", "Enter"]) await page.keyboard.press(key);
    assert.deepEqual(await pipelines(), ["cse", "fix(cp,dce),cp,dce"]);
    await chip(page, "#track-B", "fix(cp,dce)").focus();
    for (const key of ["Shift+ArrowRight", "ArrowRight", "Delete"]) await page.keyboard.press(key);
    assert.deepEqual(await pipelines(), ["cse", "cp,fix(cp,dce)"]);
    await enter(page, "print 1", "cze", "");
    assert.match(await page.textContent("#verdict-A"), /did you mean `cse`/);
  });

  playTest("every sample gives what the command gives", async (page) => {
    const names = (await texts(page, "#samples option")).slice(1);
    const files = readdirSync("samples", { recursive: true }).filter((name) => /\.(while|tac|bril|ir|quad)$/.test(name));
    assert.deepEqual(names.toSorted(), files.toSorted());
    for (const name of names) {
      await page.selectOption("#samples", { label: name });
      await page.fill("#text-A", "full");
      await settled(page);
      const live = await page.inputValue("#live");
      const args = ["compare", `samples/${name}`, "full", "none", "--format", "json", ...(live ? ["--live-out", live] : [])];
      const { size, steps, ops } = JSON.parse(execFileSync(whilec, args, { stdio: "pipe" })).results[0];
      assert.deepEqual(await texts(page, "#costs-A b"), [size, steps, ops].map(String), name);
      assert.ok(await page.locator("#flow .block").count(), name);
    }
  });

  playTest("a search that does not close finds what the command finds", async (page) => {
    await page.selectOption("#samples", { label: "quicksort.tac" });
    await page.selectOption("#by", "steps");
    await settled(page);
    await page.click("#best");
    await page.waitForFunction(() => document.getElementById("status").textContent.includes("found among"), null, { timeout: 120000 });
    const args = ["explore", "samples/quicksort.tac", "-p", "all", "--by", "steps", "--live-out", "all", "--format", "json"];
    assert.equal(await page.inputValue("#text-B"), JSON.parse(execFileSync(whilec, args, { maxBuffer: 1 << 26 })).best.pipeline);
  });

  playTest("a link holds the whole state", async (page) => {
    await enter(page, "proc p(val n) is print n % 2 + 1 end; call p(größe) # & =", "inline", "const");
    await page.fill("#live", "größe");
    await page.selectOption("#graph", "B");
    await page.selectOption("#analysis", "rd");
    await page.check("#blocks");
    await settled(page);
    await page.selectOption("#body", "p");
    await settled(page);
    await page.click("#step-on");
    await settled(page);
    const seen = (tab) => tab.evaluate(() => [
      document.getElementById("work").textContent,
      ...[...document.querySelectorAll("textarea, select, input:not([type=radio])")].map((box) => [box.value, box.checked]),
    ]);
    assert.match(await page.textContent("#step-words"), /^Step 1 of/);
    const before = await seen(page);
    await visit(page.url(), new URL(".", url).href, async (again) => {
      await settled(again);
      assert.deepEqual(await seen(again), before);
    });
  });

  playTest("markup stays text", async (page) => {
    const markup = "</textarea></script><img src=x onerror=alert(1)><b>&amp;";
    await enter(page, `x := 1 + 1; print "${markup}"; print x # ${markup}`, "const", markup);
    assert.ok((await result(page, "A")).includes(`print "${markup}"`));
    assert.ok((await page.textContent("#flow")).includes("</textarea>"));
    await enter(page, `print "😀"; ${markup}`, "const", "");
    assert.equal(await page.textContent("#painted .error"), "<");
    await page.reload();
    await settled(page);
    assert.equal(await page.locator("img, b:has-text('amp')").count(), 0);
  });

  playTest("long work leaves the page alive, and can be cancelled", async (page) => {
    const line = (n) => `if a${n % 7} > ${n} then x${n % 5} := a${n % 3} * b + ${n % 4} else print x${n % 5} + a${n % 3} * b fi;`;
    const source = Array.from({ length: 2000 }, (_, n) => line(n)).join("\n");
    await page.goto(`${url}#${new URLSearchParams({ source, A: "", B: "" })}`);
    await page.waitForSelector("#painted div:nth-child(2000)");
    await settled(page);
    await page.click("#best");
    await page.click("#theme");
    await page.click("#cancel");
    assert.equal(await page.textContent("#status"), "Cancelled.");
    await enter(page, "print 1 + 2", "const", "");
    assert.deepEqual([await result(page, "A"), await page.inputValue("#text-B")], [["print 3"], ""]);
  });

  playTest("a phone and paper show all of it", async (page) => {
    await page.selectOption("#samples", { label: "bril/histogram.bril" });
    await page.fill("#text-A", "full");
    await settled(page);
    await assertFits(page);
  });
}

test("an outside pass is in the palette, and is proved or refuted like any other", async () => {
  const passes = ["--external", "one=sed 's/ [*] 1//'", "--external", "wrong=sed s/-/+/"];
  const withPasses = spawn(whilec, ["play", "--no-open", "--port", "0", ...passes], { stdio: ["ignore", "pipe", "ignore"] });
  const url = String(await once(withPasses.stdout, "data")).trim();
  await visit(url, url, async (page) => {
    await settled(page);
    await enter(page, "print a * 1 - b", "", "wrong");
    await chip(page, "#palette", "one").dragTo(page.locator("#track-A"));
    await settled(page);
    assert.deepEqual(await result(page, "A"), ["print a - b"]);
    assert.match(await page.textContent("#verdict-A"), /^proved/);
    assert.match(await page.textContent("#verdict-B"), /wrong/);
  }).finally(() => withPasses.kill());
});
