// Opens the playground for the tests, both as `whilec play` serves it and as the static site of `just site`.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { after, test } from "node:test";
import { texts, visit, whilec } from "./browser.js";

/** Starts `whilec play`, which is stopped when the test or the file ends. */
export async function startServer(...options) {
  const process = spawn(whilec, ["play", "--no-open", ...options], { stdio: ["ignore", "pipe", "ignore"] });
  after(() => process.kill("SIGKILL"));
  return { process, url: String(await once(process.stdout, "data")).trim() };
}

// A course page has the site in some folder, and may not know the type of WebAssembly.
const site = Object.fromEntries(readdirSync("target/site").map((name) => [`/course/${name}`, readFileSync(join("target/site", name))]));
const server = createServer(({ url }, response) => {
  const type = { ".html": "text/html", ".js": "text/javascript" }[extname(url)] ?? "application/octet-stream";
  response.writeHead(url in site ? 200 : 404, { "content-type": type }).end(site[url]);
}).listen(0, "127.0.0.1");
await once(server, "listening");
after(() => server.close());

const ways = { served: (await startServer("--port", "0")).url, static: `http://127.0.0.1:${server.address().port}/course/index.html` };

/** Runs `check` in both ways, on the page and its address. */
export function playTest(name, check, options) {
  for (const [way, url] of Object.entries(ways)) {
    test(`${way}: ${name}`, () => visit(url, new URL(".", url).href, async (page) => {
      await settled(page);
      await check(page, url);
    }, options));
  }
}

/** Waits until `condition` holds in the page. */
export const until = (page, condition, argument) => page.waitForFunction(condition, argument, { timeout: 120000 });
export const settled = (page) => until(page, () => document.getElementById("work")?.ariaBusy === "false");
export const untilText = (page, id, part) => until(page, ([own, text]) => document.getElementById(own).textContent.includes(text), [id, part]);

export const result = (page, side) => texts(page, `#difference .column:nth-child(${side === "A" ? 1 : 2}) .line:not(.blank) code`);
export const chip = (page, place, name) => page.locator(`${place} .chip:text-is("${name}")`);
export const values = (page, ...ids) => page.evaluate((all) => all.map((id) => document.getElementById(id).value), ids);
export const pipelines = (page) => values(page, "text-A", "text-B");

export async function enter(page, source, a, b) {
  for (const [id, text] of Object.entries({ source, "text-A": a, "text-B": b })) await page.fill(`#${id}`, text);
  await settled(page);
}

export async function pick(page, sample) {
  await page.selectOption("#samples", { label: sample });
  await settled(page);
}

/** Gives a shell the command line that the page shows at `id`, with `more` after it, and returns its output. */
export async function runShown(page, id, more = "", input = "") {
  const line = (await page.textContent(`#${id}-command`)).replace("whilec ", '"$0" ').replace(/ program\.\w+/, " -");
  return String(execFileSync("sh", ["-c", `${line} ${more}`, whilec], { input, stdio: "pipe", maxBuffer: 1 << 26 }));
}

/** A program on which a search takes long. */
export const LARGE = Array.from({ length: 2000 }, (_, n) => (
  `if a${n % 7} > ${n} then x${n % 5} := a${n % 3} * b + ${n % 4} else print x${n % 5} + a${n % 3} * b fi;`)).join("\n");
