// The playground with a server that has options, pauses or goes away, and the server with a client that does not read.

import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { test } from "node:test";
import { texts, visit } from "./browser.js";
import { chip, enter, result, runShown, settled, startServer, until, untilText, values } from "./playground.js";

// The server's patience takes a while, so this is started first and checked last.
const { port } = new URL((await startServer("--port", "0")).url);
const idler = connect(port, "127.0.0.1").pause().unref();
const request = `GET / HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\n\r\n`;
idler.write(request.repeat(1000));
const prodding = setInterval(() => idler.write(request), 500).unref();
const dropped = once(idler, "error").finally(() => clearInterval(prodding));

test("an outside pass is in the palette, and is proved or refuted like any other", async () => {
  const { url } = await startServer("--port", "0", "--external", "one=sed 's/ [*] 1//'", "--external", "wrong=sed s/-/+/");
  await visit(url, url, async (page) => {
    await settled(page);
    await enter(page, "print a * 1 - b", "", "wrong");
    await chip(page, "#palette", "one").dragTo(page.locator("#track-A"));
    await page.click("#open-run");
    await page.fill("#values", "a=3, b=4");
    await settled(page);
    assert.deepEqual(await result(page, "A"), ["print a - b"]);
    assert.match(await page.textContent("#verdict-A"), /^proved/);
    assert.match(await page.textContent("#verdict-B"), /wrong/);
    assert.match(await page.textContent("#run-view p"), /^The outputs DIFFER/);
    assert.equal(await runShown(page, "run", "", "print a * 1 - b"), "-1\n");
  });
});

test("a sample that is given as a file brings its lesson", async () => {
  const { url } = await startServer("--port", "0", "./samples/faint.while");
  await visit(url, url, async (page) => {
    await settled(page);
    assert.deepEqual(await values(page, "text-A", "text-B", "live"), ["dce", "fve", ""]);
    assert.equal(await page.textContent("#results-command"), "whilec compare ./samples/faint.while dce fve");
  });
});

test("a paused server is pointed out, and the page goes on with it", async () => {
  const { url, process } = await startServer("--port", "0");
  await visit(url, url, async (page) => {
    await settled(page);
    process.kill("SIGSTOP");
    await page.fill("#source", "print 1 + 2");
    await untilText(page, "status", "is it paused?");
    process.kill("SIGCONT");
    await settled(page);
    assert.deepEqual([await page.textContent("#status"), await result(page, "A")], ["", ["print 1 + 2"]]);
  });
});

test("after a restart of the server, every part of the page catches up", async () => {
  const { url, process } = await startServer("--port", "0");
  await visit(url, url, async (page) => {
    await enter(page, "x := (", "const", "");
    process.kill();
    await once(process, "exit");
    await page.fill("#source", "fresh := 1 + 2");
    await untilText(page, "status", "is it still running?");
    await startServer("--port", new URL(url).port);
    await until(page, () => ![...document.querySelectorAll(".stale")].some((part) => part.checkVisibility()));
    await settled(page);
    assert.deepEqual(await texts(page, "#status, #diagnostics, #variables button, #flow .own"), ["", "fresh", "", "1: fresh := 1 + 2"]);
    assert.deepEqual([await page.inputValue("#live"), await result(page, "A")], ["all", ["fresh := 3"]]);
  }, { expected: /ERR_CONNECTION_REFUSED/ });
});

test("a client that never reads loses its place", { timeout: 60000 }, async () => {
  const [{ code }] = await dropped;
  assert.match(code, /ECONNRESET|EPIPE/);
});
