// What the playground answers on request: runs, causes, limits and plots.

import assert from "node:assert/strict";
import { isInSight, press, texts } from "./browser.js";
import { enter, pick, playTest, runShown, settled, untilText } from "./playground.js";

async function open(page, ...buttons) {
  for (const button of buttons) await page.click(button);
  await settled(page);
}

async function fill(page, id, text) {
  await page.fill(`#${id}`, text);
  await settled(page);
}

const outputs = (page) => texts(page, "#run .output");
const counts = (page, column) => texts(page, `#run .column:nth-child(${column}) .counts :is(.times, code)`);

playTest("Run shows three outputs, and how often each block ran", async (page) => {
  await open(page, "#open-run");
  assert.deepEqual(await outputs(page), ["120", "120", "120"]);
  assert.ok(await isInSight(page, "#run .output"));
  await fill(page, "values", "a = 2, b=5 n=3");
  assert.deepEqual(await outputs(page), ["30", "30", "30"]);
  assert.match(await page.textContent("#run-view p"), /The outputs are the same\. Not given, and so 0 at the start: i\b/);
  assert.deepEqual((await counts(page, 1)).slice(0, 4), ["4×", "i < n", "3×", "x := a * b"]);
  assert.deepEqual((await counts(page, 2)).slice(0, 4), ["1×", "i < n", "1×", "u := a * b"]);
  assert.equal(await runShown(page, "run"), "30\n");
  await fill(page, "values", "m=1");
  assert.match(await page.textContent("#run-view p"), /Ignored, since the program has no such variable: m\. Not given/);
  await fill(page, "values", "a[0]=1");
  assert.match(await page.textContent("#run-problem"), /`a` is not an array/);
  assert.ok(await page.locator("#run-answer.stale").count());
  await page.click("#close-run");
  assert.equal(await page.isVisible("#run"), false);
});

playTest("Run takes numbers to read and Bril's arguments, and shows the live variables", async (page) => {
  await page.click("#open-run");
  for (const [sample, id, text, first] of [["collatz.while", "input", "6", "8"], ["bril/squares.bril", "arguments", "3", "14"], ["labs/steps.quad", "values", "b=5, c=1", "a = 6"]]) {
    await pick(page, sample);
    await fill(page, id, text);
    const shown = await outputs(page);
    assert.equal(shown[0].split("\n")[0], first);
    assert.deepEqual(shown, Array(3).fill((await runShown(page, "run")).trim()));
  }
});

playTest("a run that fails or never ends says so, and its text stays text", async (page) => {
  await enter(page, 'print "<b>x</b>";\nprint 1 / a', "const", "cze");
  await page.click("#open-run");
  await fill(page, "values", "");
  assert.deepEqual(await outputs(page), ["<b>x</b>", "<b>x</b>"]);
  const errors = await texts(page, "#run .refuted");
  assert.match(errors[1], /^line 2: .*zero/);
  assert.match(errors[2], /did you mean `cse`/);
  await enter(page, "while true do print 1 od", "cze", "cze");
  assert.match(await page.textContent("#run .ending"), /no room for more output.*stopped after 10000000 steps/s);
});

playTest("Why? gives the causes of the command, for as long as the results differ", async (page) => {
  await open(page, "#open-why");
  assert.equal(await page.textContent("#why .winners"), "Why A beats B in steps, 124 against 135");
  const [{ cause }] = JSON.parse(await runShown(page, "why", "--format json")).why;
  const shown = (await texts(page, '#why [data-title="cause"]'))[0];
  assert.equal(shown.replaceAll("\n", " "), cause.replace("In rotate,lcm,", "In A,").replace("In lcm,rotate,", "In B,"));
  await page.selectOption("#why-by", "size");
  await untilText(page, "why-view", "Why B beats A in size, 9 against 10");
  await fill(page, "text-B", "rotate,lcm");
  assert.deepEqual([await page.isVisible("#why"), await page.isVisible("#open-why")], [false, false]);
});

playTest("the search goes by the new costs, and keeps within a limit", async (page) => {
  await pick(page, "strides.while");
  await open(page, "#more-order summary");
  assert.match(await page.textContent("#costs-A"), /regs \d+cycles \d+/);
  await page.selectOption("#among", "best");
  await page.fill("#limit", "regs=3");
  await open(page, "#best");
  assert.match(await page.textContent("#claim"), /^B is now the fewest cycles within regs 3 of all/);
  assert.equal(await page.inputValue("#text-B"), JSON.parse(await runShown(page, "best", "--format json")).best.pipeline);
  for (const [limit, complaint] of [["size=1", /no order .* meets the limit of size 1/], ["sise=1", /there is no cost `sise`/]]) {
    await page.fill("#limit", limit);
    await open(page, "#best");
    assert.match(await page.textContent("#status"), complaint);
  }
});

for (const [report, field, among] of [["sample", "orders", "best(all)"], ["frontier", "frontier", "best"]]) {
  playTest(`the ${report} plot has the orders of the command, and a click puts one into B`, async (page) => {
    await pick(page, "quadratic.while");
    await page.click("#more-order summary");
    await page.selectOption("#among", among);
    await open(page, `#open-${report}`);
    const points = page.locator("#plot [data-pipeline]");
    const shown = await points.evaluateAll((all) => all.map(({ dataset }) => dataset.pipeline));
    const wanted = JSON.parse(await runShown(page, "plot", "--format json"))[field].map(({ pipeline }) => pipeline);
    assert.deepEqual(shown.toSorted(), wanted.toSorted());
    await points.last().click();
    assert.equal(await page.inputValue("#text-B"), shown.at(-1));
    await points.first().focus();
    await press(page, "Enter");
    assert.equal(await page.inputValue("#text-B"), shown[0]);
    await page.click("#undo");
    await untilText(page, "track-B", "dcecsecp");
  });
}
