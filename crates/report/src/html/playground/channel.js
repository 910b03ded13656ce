// The way to whilec: its server, or a worker with WebAssembly. Either can be stopped at any moment.
/* exported Channel */

/** A server that is at work sends a line each second. After so many milliseconds without one, it counts as silent. */
const SILENCE = 4000;

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

/** whilec could not be reached, so the same question may get an answer later. */
class Unreachable extends Error {}

/** @returns {Promise<WebAssembly.Module>} */
async function compileWhilec() {
  if (location.protocol === "file:") throw new Error("a browser runs this page only from a web server, not from a file");
  const response = await fetch("whilec.wasm").catch(() => {
    compiled = undefined;
    throw new Unreachable("whilec.wasm could not be loaded");
  });
  if (!response.ok) throw new Error(`whilec.wasm is not beside this page (${response.status})`);
  return WebAssembly.compile(await response.arrayBuffer());
}

/** Carries one question at a time. A new one stops the work on the one before. */
class Channel {
  /** @type {AbortController | undefined} */
  #open;
  /** @type {Worker | undefined} */
  #worker;
  #silenceTimer = 0;
  /**
   * How much of the open question's work is done, and of how much, if whilec has said so.
   * @type {number[] | undefined}
   */
  progress;
  /** Whether the server has the question, and gives no sign of life. */
  isSilent = false;

  /**
   * @param {boolean} isServed
   * @param {() => void} onNews is told when `progress` or `isSilent` changes
   */
  constructor(isServed, onNews) {
    this.isServed = isServed;
    this.onNews = onNews;
  }

  get isBusy() {
    return this.#open !== undefined;
  }

  cancel() {
    this.#open?.abort();
    this.#close();
  }

  #close() {
    clearTimeout(this.#silenceTimer);
    [this.#open, this.progress, this.isSilent] = [undefined, undefined, false];
  }

  /**
   * @param {object} question
   * @returns {Promise<any>} the reply, which may be an `error`, or nothing if it was cancelled
   */
  async ask(question) {
    this.cancel();
    const { signal } = (this.#open = new AbortController());
    // JSON would keep half of a surrogate pair, which is no text.
    const text = JSON.stringify(question, (_, value) => (typeof value === "string" ? value.replace(/\p{Cs}/gu, "\ufffd") : value));
    const reply = await (this.isServed ? this.#askServer(text, signal) : this.#askWorker(text, signal))
      .catch((error) => ({ error: error.message, isUnreachable: error instanceof Unreachable }));
    if (signal.aborted) return undefined;
    this.#close();
    return reply;
  }

  /**
   * @param {string} line empty, or JSON
   * @returns {object | undefined} the reply, if that is what it is
   */
  #hear(line) {
    const message = line ? JSON.parse(line) : undefined;
    if (!message?.progress) return message;
    this.progress = message.progress;
    this.onNews();
    return undefined;
  }

  #awaitSignOfLife() {
    const setSilent = (/** @type {boolean} */ isSilent) => {
      this.isSilent = isSilent;
      this.onNews();
    };
    if (this.isSilent) setSilent(false);
    clearTimeout(this.#silenceTimer);
    this.#silenceTimer = setTimeout(() => setSilent(true), SILENCE);
  }

  /**
   * @param {string} body
   * @param {AbortSignal} signal
   * @returns {Promise<object>}
   */
  async #askServer(body, signal) {
    /** @returns {never} */
    const lose = () => {
      throw new Unreachable("`whilec play` does not answer; is it still running?");
    };
    this.#awaitSignOfLife();
    const response = await fetch("ask", { method: "POST", body, signal }).catch(lose);
    if (!response.ok || !response.body) throw new Error(await response.text());
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let [unfinished, reply] = ["", /** @type {object | undefined} */ (undefined)];
    for (;;) {
      const { value } = await reader.read().catch(lose);
      signal.throwIfAborted();
      if (value === undefined) return reply ?? lose();
      this.#awaitSignOfLife();
      const lines = value.split("\n");
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? "";
      for (const line of lines) reply ??= this.#hear(line);
    }
  }

  /**
   * @param {string} question
   * @param {AbortSignal} signal
   * @returns {Promise<object>}
   */
  async #askWorker(question, signal) {
    const module = await (compiled ??= compileWhilec());
    signal.throwIfAborted();
    const worker = (this.#worker ??= new Worker("worker.js"));
    return new Promise((resolve, reject) => {
      const giveUp = () => {
        worker.onmessage = null;
        worker.terminate();
        this.#worker = undefined;
        reject(new Unreachable("worker.js could not be run"));
      };
      signal.addEventListener("abort", giveUp);
      worker.onerror = giveUp;
      worker.onmessage = ({ data }) => {
        const reply = this.#hear(data);
        if (reply) resolve(reply);
      };
      worker.postMessage({ module, question });
    });
  }
}
