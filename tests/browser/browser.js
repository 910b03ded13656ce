// A headless browser for the tests. Run them with `just browser`.
// WHILEC names the binary, WHILEC_BROWSER is `chromium` or `firefox`, and CHROMIUM or FIREFOX says where that is.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { chromium, firefox } from "playwright-core";

export const whilec = process.env.WHILEC ?? "target/debug/whilec";
export const isFirefox = process.env.WHILEC_BROWSER === "firefox";
export const PHONE = { width: 390, height: 800 };

function find(variable, ...names) {
  const places = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  return process.env[variable] ?? places.find(existsSync) ?? assert.fail(`install ${names[0]}, or set ${variable}`);
}

// Playwright drives an unpatched Firefox through WebDriver BiDi. From 1.66 it sends a command that Firefox 153 lacks.
const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic", "--no-first-run"];
const browser = await (isFirefox
  ? firefox.launch({ channel: "moz-firefox", executablePath: find("FIREFOX", "firefox-esr", "firefox") })
  : chromium.launch({ executablePath: find("CHROMIUM", "chromium"), args: quiet }));
after(() => browser.close());

/** Opens `url` for `check`. The page must log no error that is not `expected`, and load only what starts with `home`. */
export async function visit(url, home, check, { expected = /^$/, ...options } = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const problems = [];
  page.on("console", (message) => message.type() === "error" && !expected.test(message.text()) && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => [home, "data:,"].some((start) => request.url().startsWith(start)) || problems.push(request.url()));
  try {
    await page.goto(url);
    await check(page);
    assert.deepEqual(problems, []);
  } finally {
    await page.close();
  }
}

export const texts = async (page, selector) => (await page.locator(selector).allTextContents()).map((text) => text.trim());

export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/** Whether the middle of the first match is in the window, and is not scrolled out of its frame or covered. */
export const isInSight = (page, selector) => page.locator(selector).first().evaluate((element) => {
  const { x, y, width, height } = element.getBoundingClientRect();
  const hit = document.elementFromPoint(x + width / 2, y + height / 2);
  return element.contains(hit) || (element.closest("#painted") !== null && hit?.id === "source");
});

/** On a phone and on paper, nothing but a drawing may be wider than its place. Firefox cannot be told to show paper. */
export async function assertFits(page) {
  for (const [media, width] of isFirefox ? [["screen", 390]] : [["screen", 390], ["print", 700]]) {
    await page.emulateMedia({ media });
    await page.setViewportSize({ width, height: 800 });
    const tooWide = await page.evaluate((isPrint) => [...document.querySelectorAll("html, .columns, .column, .code, .scroll")]
      .filter((box) => box.scrollWidth > box.clientWidth + 1 && (isPrint || !box.matches(".drawing")))
      .map((box) => box.className || box.tagName), media === "print");
    assert.deepEqual(tooWide, [], media);
    const sizes = await page.evaluate(() => [...document.querySelectorAll("svg text")]
      .map((text) => parseFloat(getComputedStyle(text).fontSize) * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b)));
    assert.deepEqual(media === "screen" ? sizes.filter((size) => size < 10.9) : [], [], "text in a drawing is too small");
  }
}

/** In the flow graph, each text is inside its box, and each caption is inside the drawing and clear of all else. */
export async function assertGraphIsClear(page, name) {
  const faults = await page.evaluate(() => {
    const all = (selector) => [...document.querySelectorAll(`#flow ${selector}`)];
    const ink = (element) => {
      const { x, y, width, height } = element.getBBox();
      const slack = element.matches("text") ? 2 : 0;
      return { left: x, top: y + slack, right: x + width, bottom: y + height - slack };
    };
    const holds = (outer, inner) => outer.left <= inner.left && inner.right <= outer.right && outer.top <= inner.top && inner.bottom <= outer.bottom;
    const meet = (one, other) => one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;
    // An edge is a path of horizontal and vertical pieces.
    const pieces = all(".edge").flatMap((edge) => {
      let [x, y] = [0, 0];
      return [...edge.getAttribute("d").matchAll(/([MHVv])([-\d.]+)(?: ([-\d.]+))?/g)].flatMap(([, move, first, second]) => {
        const [fromX, fromY] = [x, y];
        [x, y] = { M: [+first, +second], H: [+first, y], V: [x, +first], v: [x, y + +first] }[move];
        const piece = { left: Math.min(x, fromX), right: Math.max(x, fromX), top: Math.min(y, fromY), bottom: Math.max(y, fromY) };
        return move === "M" ? [] : [piece];
      });
    });
    const { width, height } = document.getElementById("flow").viewBox.baseVal;
    const [captions, obstacles] = [all(".caption").map(ink), [...pieces, ...all("rect").map(ink)]];
    const isHidden = (box) => !holds({ left: 0, top: 0, right: width, bottom: height }, box)
      || [...obstacles, ...captions].some((other) => other !== box && meet(box, other));
    const overflowing = all(".block text").filter((text) => !holds(ink(text.parentNode.firstChild), ink(text)));
    return [...all(".caption").filter((_, index) => isHidden(captions[index])), ...overflowing].map((text) => text.textContent);
  });
  assert.deepEqual(faults, [], name);
}
