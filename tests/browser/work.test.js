// The playground loses nothing that the user has made, and passes no old answer off as new.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { PHONE, isFirefox, press, texts } from "./browser.js";
import { LARGE, chip, enter, pick, pipelines, playTest, settled, until, untilText, values } from "./playground.js";

const OWN = ["x := 1 + 2; print x", "const", "const,dce"];
const work = (page) => values(page, "source", "text-A", "text-B");
const untilSource = (page, part) => until(page, (text) => document.getElementById("source").value.includes(text), part);

playTest("a sample can be undone by Ctrl+Z, Back, the button and the menu", async (page) => {
  await enter(page, ...OWN);
  const ways = [
    () => press(page, "Control+z"),
    () => page.evaluate(() => history.back()),
    () => page.click("#undo"),
    () => press(page, "ArrowUp", "ArrowUp"),
  ];
  for (const undo of ways) {
    await page.focus("#samples");
    await press(page, "ArrowDown", "ArrowDown");
    await untilSource(page, "combining.while");
    await undo();
    await untilSource(page, OWN[0]);
    await settled(page);
    assert.deepEqual(await work(page), OWN);
  }
});

playTest("the last keys survive a sample, and a reload", async (page) => {
  await enter(page, "print 1", "const", "dce");
  // One script types and goes on at once, so that no timer of the page comes between.
  const typeThen = (text, next) => page.evaluate(([key, action]) => {
    document.getElementById("source").value += key;
    document.getElementById("source").dispatchEvent(new Event("input"));
    if (action === "reload") return location.reload();
    document.getElementById("samples").value = "2";
    document.getElementById("samples").dispatchEvent(new Event("input"));
  }, [text, next]);
  await typeThen("2", "pick");
  await page.focus("#source");
  await press(page, "Control+z");
  await untilSource(page, "print 12");
  await press(page, "Control+Shift+Z");
  await untilSource(page, "busy.while");
  await press(page, "Control+z");
  await untilSource(page, "print 12");
  await Promise.all([page.waitForEvent("load"), typeThen("3", "reload")]);
  await settled(page);
  assert.deepEqual(await work(page), ["print 123", "const", "dce"]);
});

playTest("a search neither overwrites B nor speaks of another B", async (page) => {
  await pick(page, "faint.while");
  await page.check("#chosen-B");
  await page.evaluate(() => {
    document.getElementById("best").click();
    document.getElementById("text-B").value = "cp,cp";
    document.getElementById("text-B").dispatchEvent(new Event("input"));
  });
  await settled(page);
  assert.equal(await page.inputValue("#text-B"), "cp,cp");
  const [, found] = (await page.textContent("#claim")).match(/^(\S+) gives the smallest/);
  await page.click("#take");
  assert.equal(await page.inputValue("#text-B"), found);
  assert.match(await page.textContent("#claim"), /^B is now the smallest/);
  await chip(page, "#palette", "cse").click();
  assert.doesNotMatch(await page.textContent("#claim"), /B is now/);
  await page.fill("#source", "print 1");
  assert.equal(await page.isVisible("#found"), false);
});

/** Moves a finger from the middle of `target` by `distance`, after it has rested for `hold` milliseconds. */
async function swipe(page, target, [across, down], hold) {
  await target.scrollIntoViewIfNeeded();
  const box = await target.boundingBox();
  const at = (share) => ({ x: box.x + box.width / 3 + across * share, y: box.y + box.height / 2 + down * share });
  // Only Chromium can be given real touches, which also scroll.
  const device = isFirefox ? undefined : await page.context().newCDPSession(page);
  const send = (touch, pointer, { x, y }) => device?.send("Input.dispatchTouchEvent", { type: touch, touchPoints: touch === "touchEnd" ? [] : [{ x, y }] })
    ?? target.evaluate((element, [type, init]) => element.dispatchEvent(new PointerEvent(type, init)), [pointer, { clientX: x, clientY: y, pointerType: "touch", bubbles: true }]);
  await send("touchStart", "pointerdown", at(0));
  await sleep(hold);
  for (const share of [0.3, 0.6, 1]) await send("touchMove", "pointermove", at(share));
  await send("touchEnd", "pointerup", at(1));
}

playTest("a finger that scrolls deletes no pass, and one that rests drags it", async (page) => {
  await enter(page, "print 1", "cse,cp", "dce");
  await page.locator("#pipeline-A").evaluate((box) => box.scrollIntoView({ block: "center" }));
  const [a, b] = await Promise.all(["#track-A", "#track-B"].map((track) => page.locator(track).boundingBox()));
  await swipe(page, chip(page, "#track-A", "cse"), [0, -150], 700);
  assert.deepEqual(await pipelines(page), ["cse,cp", "dce"]);
  await swipe(page, chip(page, "#track-A", "cp"), [100, b.y - a.y], 700);
  assert.deepEqual(await pipelines(page), ["cse", "dce,cp"]);
  const before = await page.evaluate(() => scrollY);
  await swipe(page, chip(page, "#track-A", "cse"), [0, -150], 0);
  assert.deepEqual(await pipelines(page), ["cse", "dce,cp"]);
  if (!isFirefox) await until(page, (top) => scrollY > top, before);
}, { viewport: PHONE, hasTouch: true });

playTest("old answers are dimmed until the new ones are there", async (page) => {
  const dimmed = () => page.evaluate(() => ["verdict-A", "costs-B", "difference", "passes-A", "flow", "variables"]
    .map((id) => document.getElementById(id).closest(".stale") !== null));
  assert.deepEqual(await dimmed(), Array(6).fill(false));
  await page.evaluate((source) => {
    document.getElementById("source").value = source;
    document.getElementById("source").dispatchEvent(new Event("input"));
    // The work is cancelled as soon as it has begun.
    new MutationObserver((_, observer) => {
      if (document.getElementById("busy").hidden) return;
      observer.disconnect();
      document.getElementById("cancel").click();
    }).observe(document.getElementById("busy"), { attributes: true });
  }, LARGE.split("\n").slice(0, 150).join("\n"));
  await untilText(page, "status", "Cancelled. The results are from before.");
  assert.deepEqual(await dimmed(), Array(6).fill(true));
  await until(page, () => getComputedStyle(document.getElementById("verdict-A")).opacity < 0.5);
  await page.click("#resume");
  await settled(page);
  assert.deepEqual(await dimmed(), Array(6).fill(false));
});

playTest("a search shows how far it is", async (page) => {
  await pick(page, "collatz.while");
  // All that is shown is noted, so that a slow test misses none of it.
  await page.evaluate(() => {
    const [words, bar] = ["progress-words", "progress"].map((id) => document.getElementById(id));
    window.shown = [];
    new MutationObserver(() => window.shown.push([words.textContent, bar.value])).observe(words, { childList: true });
  });
  await page.click("#best");
  await until(page, () => window.shown.some(([words, share]) => /^[1-9]\d* programs tried, of \d+ in sight$/.test(words) && share > 0));
});

playTest("mistyped pipelines have no result to be the same", async (page) => {
  await enter(page, "print 1", "cze", "dze");
  assert.deepEqual(await texts(page, "#findings, #difference, #results-command"), ["Neither A nor B has a result.", "", ""]);
  await enter(page, "print 1", "cse", "dze");
  assert.match(await page.textContent("#findings"), /^B has no result/);
  assert.equal(await page.isVisible("#open-why"), false);
});
