// Answers the playground's questions with whilec as WebAssembly, away from the page.

/**
 * @typedef {object} Whilec
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} whilec_buffer
 * @property {() => number} whilec_reply
 */

/** @type {Whilec | undefined} */
let whilec;

/** How many milliseconds lie between two reports of progress. */
const PROGRESS_INTERVAL = 100;
let toldAt = -Infinity;

/** @type {(done: number, total: number) => void} */
function progress(done, total) {
  if (performance.now() - toldAt < PROGRESS_INTERVAL) return;
  toldAt = performance.now();
  postMessage(JSON.stringify({ progress: [done, total] }));
}

onmessage = async (/** @type {MessageEvent<{ module: WebAssembly.Module, question: string }>} */ { data }) => {
  try {
    whilec ??= /** @type {Whilec} */ ((await WebAssembly.instantiate(data.module, { page: { progress } })).exports);
    const { memory, whilec_buffer: resize, whilec_reply: reply } = whilec;
    // The memory moves when it grows, so each view of it is made afresh.
    const buffer = (/** @type {number} */ length) => {
      const start = resize(length) >>> 0;
      return new Uint8Array(memory.buffer, start, length);
    };
    const question = new TextEncoder().encode(data.question);
    buffer(question.length).set(question);
    postMessage(new TextDecoder().decode(buffer(reply())));
  } catch (error) {
    whilec = undefined;
    postMessage(JSON.stringify({ error: `this needs more memory or stack than whilec has in a browser (${error})` }));
  }
};
