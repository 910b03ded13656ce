// The main paths of the playground.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { PHONE, assertFits, assertGraphIsClear, isInSight, press, texts, visit, whilec } from "./browser.js";
import { LARGE, chip, enter, pick, pipelines, playTest, result, runShown, settled, untilText, values } from "./playground.js";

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
  await untilText(page, "claim", "B is now the smallest");
  await settled(page);
  assert.deepEqual(await result(page, "B"), ["x := a + b", "y := x * 2"]);
  await page.click('#variables :text-is("y")');
  await page.fill("#text-A", "dce");
  await settled(page);
  assert.deepEqual(await result(page, "A"), ["x := a + b"]);
});

playTest("passes are dragged, and moved with the keyboard", async (page) => {
  await enter(page, "print 1", "cse,fix(cp,dce)", "");
  await chip(page, "#palette", "hoist").dragTo(chip(page, "#track-A", "cse"), { targetPosition: { x: 3, y: 8 } });
  await chip(page, "#track-A", "fix(cp,dce)").dragTo(page.locator("#track-B"));
  assert.deepEqual(await pipelines(page), ["hoist,cse", "fix(cp,dce)"]);
  await chip(page, "#track-A", "hoist").dragTo(page.locator("h1"));
  await page.check("#chosen-B");
  await chip(page, "#palette", "cse").focus();
  await press(page, "ArrowRight", "Enter", "ArrowRight", "Enter");
  assert.deepEqual(await pipelines(page), ["cse", "fix(cp,dce),cp,dce"]);
  await chip(page, "#track-B", "fix(cp,dce)").focus();
  await press(page, "Shift+ArrowRight", "ArrowRight", "Delete");
  assert.deepEqual(await pipelines(page), ["cse", "cp,fix(cp,dce)"]);
  await enter(page, "print 1", "cze", "");
  assert.match(await page.textContent("#verdict-A"), /did you mean `cse`/);
});

playTest("every sample brings its lesson, and gives what the commands on show give", async (page) => {
  const names = (await texts(page, "#samples option")).slice(1);
  const files = readdirSync("samples", { recursive: true }).filter((name) => /\.(while|tac|bril|ir|quad)$/.test(name));
  assert.deepEqual(names.toSorted(), files.toSorted());
  const assertCosts = async (name) => {
    const { results } = JSON.parse(await runShown(page, "results", "--format json"));
    const costs = results.flatMap(({ size, steps, ops, regs, cycles }) => [size, steps, ops, regs ?? [], cycles ?? []].flat());
    assert.deepEqual(await texts(page, ".costs b"), costs.map(String), name);
  };
  await page.click("#open-run");
  for (const name of names) {
    await pick(page, name);
    const [a, b, live, analysis] = await values(page, "text-A", "text-B", "live", "analysis");
    const tries = readFileSync(`samples/${name}`, "utf8").match(/^# Try: .*/gm).join("\n").replaceAll("'", "");
    const compared = tries.match(/whilec compare \S+ ([^-\n]*)/)?.[1].split(" ") ?? [a, b];
    assert.ok(compared.includes(a) && compared.includes(b), name);
    assert.equal(analysis, tries.match(/whilec analyze (\w+)/)?.[1] ?? analysis, name);
    assert.equal(live, tries.match(/--live-out (\w+)/)?.[1] ?? "", name);
    assert.match(await page.textContent("#findings"), /^A and B differ/, name);
    assert.match(await page.textContent("#run-view p"), /^(The outputs are the same|Nothing is printed)(?!.*Ignored)/, name);
    await assertCosts(name);

    const { rows } = JSON.parse(await runShown(page, "flow", "--format json"));
    if (rows[0]?.entry && !rows[0].procedure) {
      const shown = await page.locator("#flow .block").evaluateAll((blocks) => blocks.map((block) => block.textContent));
      rows.forEach(({ entry }, node) => assert.ok(shown[node].startsWith(`entry {${entry.join(", ")}}`.slice(0, 200)), `${name}: ${shown[node]}`));
    }
    assert.ok(await page.locator("#flow .block").count(), name);
    await assertGraphIsClear(page, name);

    await page.fill("#text-A", "full");
    await page.selectOption("#graph", "A");
    await settled(page);
    await assertCosts(name);
    await assertGraphIsClear(page, `${name} after full`);
  }
});

playTest("a live-out that is not the command's default is pointed out, and is in the commands", async (page) => {
  const source = "x := 1; y := x + 1";
  await enter(page, source, "const,dce", "");
  assert.match(await page.textContent("#live-note"), /not the command's default: it needs --live-out all/);
  assert.deepEqual(await texts(page, "#results-command, #flow-command"), [
    "whilec compare program.while const,dce none --live-out all",
    "whilec analyze ae program.while --live-out all",
  ]);
  assert.equal(JSON.parse(await runShown(page, "results", "--format json", source)).results[0].program, "x := 1;\ny := 2\n");
  await pick(page, "combining.while");
  assert.doesNotMatch(await page.textContent("#live-note"), /default|every assignment/);
  assert.doesNotMatch(await page.textContent("#results-command"), /--live-out/);
});

playTest("the chosen pipeline stays chosen while Tab passes through the other", async (page) => {
  await enter(page, "print 1", "cp", "dce");
  await page.check("#chosen-A");
  await page.focus("#chosen-A");
  await press(page, "ArrowDown");
  while (!await page.evaluate(() => document.activeElement.matches("#palette .chip"))) await press(page, "Shift+Tab");
  await press(page, "Enter");
  assert.deepEqual(await pipelines(page), ["cp", "dce,cse"]);
});

playTest("further passes are one click away, and some take a number", async (page) => {
  await enter(page, "while i < n do i := i + 1 od; print i", "cp", "");
  assert.deepEqual(await texts(page, "#palette .chip:visible"), ["cse", "cp", "dce", "hoist", "fve", "const", "clean", "default"]);
  await page.click("#more-passes summary");
  const listed = String(execFileSync(whilec, ["list"])).split("\n\n")[0].match(/(?<=^ {2})\w+/gm);
  assert.deepEqual((await texts(page, "#palette .chip:visible")).toSorted(), [...listed, "default", "full", "small"].toSorted());
  await chip(page, "#palette", "unroll").click();
  await page.locator("#track-B input").pressSequentially("12");
  await settled(page);
  assert.match(await page.textContent("#passes-B summary"), /unroll\(12\)/);
  await chip(page, "#track-B", "unroll").dragTo(page.locator("#track-A"));
  assert.deepEqual(await pipelines(page), ["cp,unroll(12)", ""]);
  await page.fill("#track-A input", "");
  assert.deepEqual(await pipelines(page), ["cp,unroll", ""]);
});

for (const viewport of [{ width: 1280, height: 700 }, PHONE]) {
  playTest(`the line of an error is scrolled to, at ${viewport.width} px`, async (page) => {
    await enter(page, `${"x := x + 1;\n".repeat(150)}y := * 2;\n${"x := x + 1;\n".repeat(150)}`, "", "");
    for (const scrollTop of [0, 1e6]) {
      await page.locator(".editor").evaluate((editor, top) => (editor.scrollTop = top), scrollTop);
      await page.click('#diagnostics :text-is("line 151")');
      assert.ok(await isInSight(page, "#painted .error"));
    }
  }, { viewport });
}

playTest("a search that does not close finds what the command finds", async (page) => {
  await page.selectOption("#samples", { label: "quicksort.tac" });
  await page.selectOption("#by", "steps");
  await settled(page);
  await page.click("#best");
  await untilText(page, "claim", "found among");
  const args = ["explore", "samples/quicksort.tac", "-p", "all", "--by", "steps", "--live-out", "a", "--format", "json"];
  assert.equal(await page.inputValue("#text-B"), JSON.parse(execFileSync(whilec, args, { maxBuffer: 1 << 26 })).best.pipeline);
});

playTest("a link holds the whole state", async (page, url) => {
  await enter(page, "proc p(val n) is print n % 2 + 1 end; call p(größe) # & =", "inline", "const");
  await page.fill("#live", "größe");
  await page.selectOption("#graph", "B");
  await page.selectOption("#analysis", "rd");
  await page.check("#blocks");
  await settled(page);
  await page.selectOption("#body", "p");
  await settled(page);
  await page.click("#open-run");
  await page.fill("#values", "größe=3");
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

playTest("long work leaves the page alive, and can be cancelled", async (page, url) => {
  await page.goto(`${url}#${new URLSearchParams({ source: LARGE, A: "", B: "" })}`);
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
  await settled(page);
  for (const opener of ["#open-run", "#open-why", "#more-passes summary", "#more-order summary", "#open-sample"]) await page.click(opener);
  await settled(page);
  await assertFits(page);
});
