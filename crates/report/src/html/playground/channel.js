// The way to whilec: its server, or a worker with WebAssembly. Either can be stopped at any moment.
/* exported Channel */

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

/** @returns {Promise<WebAssembly.Module>} */
async function compileWhilec() {
  if (location.protocol === "file:") throw new Error("a browser runs this page only from a web server, not from a file");
  const response = await fetch("whilec.wasm");
  if (!response.ok) throw new Error(`whilec.wasm is not beside this page (${response.status})`);
  return WebAssembly.compile(await response.arrayBuffer());
}

/** Carries one question at a time. A new one stops the work on the one before. */
class Channel {
  /** @type {AbortController | undefined} */
  #open;
  /** @type {Worker | undefined} */
  #worker;

  /**
   * @param {boolean} isServed
   * @param {() => void} onChange is told when work starts or ends
   */
  constructor(isServed, onChange) {
    this.isServed = isServed;
    this.onChange = onChange;
  }

  get isBusy() {
    return this.#open !== undefined;
  }

  cancel() {
    this.#open?.abort();
    this.#open = undefined;
    this.onChange();
  }

  /**
   * @param {object} question
   * @returns {Promise<any>} the reply, which may be an `error`, or nothing if it was cancelled
   */
  async ask(question) {
    this.#open?.abort();
    const { signal } = (this.#open = new AbortController());
    this.onChange();
    // JSON would keep half of a surrogate pair, which is no text.
    const text = JSON.stringify(question, (_, value) => (typeof value === "string" ? value.replace(/\p{Cs}/gu, "\ufffd") : value));
    const reply = await (this.isServed ? this.#askServer(text, signal) : this.#askWorker(text, signal))
      .then(JSON.parse, (error) => ({ error: error.message }));
    if (signal.aborted) return undefined;
    this.#open = undefined;
    this.onChange();
    return reply;
  }

  /**
   * @param {string} body
   * @param {AbortSignal} signal
   * @returns {Promise<string>}
   */
  async #askServer(body, signal) {
    const response = await fetch("ask", { method: "POST", body, signal }).catch(() => {
      throw new Error("`whilec play` does not answer; is it still running?");
    });
    if (!response.ok) throw new Error(await response.text());
    return response.text();
  }

  /**
   * @param {string} question
   * @param {AbortSignal} signal
   * @returns {Promise<string>}
   */
  async #askWorker(question, signal) {
    const module = await (compiled ??= compileWhilec());
    signal.throwIfAborted();
    const worker = (this.#worker ??= new Worker("worker.js"));
    return new Promise((resolve, reject) => {
      const giveUp = () => {
        worker.terminate();
        this.#worker = undefined;
        reject(new Error("worker.js could not be run"));
      };
      signal.addEventListener("abort", giveUp);
      worker.onerror = giveUp;
      worker.onmessage = ({ data }) => resolve(data);
      worker.postMessage({ module, question });
    });
  }
}
