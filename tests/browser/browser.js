// Headless Chromium for the tests. Run them with `just browser`.
// WHILEC names the binary, and CHROMIUM the browser if it is not `chromium` on the path.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { chromium } from "playwright-core";

export const whilec = process.env.WHILEC ?? "target/debug/whilec";
const executablePath =
  process.env.CHROMIUM ?? process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
assert.ok(executablePath, "install Chromium, or set CHROMIUM");

const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
const browser = await chromium.launch({ executablePath, args: [...quiet, "--no-first-run"] });
after(() => browser.close());

/** Opens `url` for `check`. The page must log no error, and load only what starts with `home`. */
export async function visit(url, home, check) {
  const page = await browser.newPage({ colorScheme: "light", viewport: { width: 1280, height: 900 } });
  const problems = [];
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => request.url().startsWith(home) || problems.push(request.url()));
  await page.goto(url);
  await check(page);
  assert.deepEqual(problems, []);
  await page.close();
}

export const texts = async (page, selector) => (await page.locator(selector).allTextContents()).map((text) => text.trim());

/** On a phone and on paper, nothing but a drawing may be wider than its place. */
export async function assertFits(page) {
  for (const [media, width] of [["screen", 390], ["print", 700]]) {
    await page.emulateMedia({ media });
    await page.setViewportSize({ width, height: 800 });
    const tooWide = await page.evaluate((isPrint) => [...document.querySelectorAll("html, .columns, .column, .code, .scroll")]
      .filter((box) => box.scrollWidth > box.clientWidth + 1 && (isPrint || !box.matches(".drawing")))
      .map((box) => box.className || box.tagName), media === "print");
    assert.deepEqual(tooWide, [], media);
  }
}
