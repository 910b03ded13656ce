// The diff of two programs that the reader has chosen, marked as the columns are.
/* global html */
/* exported showDiff */

/** @typedef {[label: string, text: string]} Line */

/**
 * Pairs the elements of a longest common subsequence. Each other one stands alone.
 * @template T
 * @param {T[]} before
 * @param {T[]} after
 * @param {(element: T) => string} keyOf
 * @returns {[T | undefined, T | undefined][]}
 */
function aligned(before, after, keyOf) {
  const [left, right] = [before.map(keyOf), after.map(keyOf)];
  const common = Array.from({ length: left.length + 1 }, () => new Uint16Array(right.length + 1));
  for (let i = left.length - 1; i >= 0; i--) {
    for (let j = right.length - 1; j >= 0; j--) {
      common[i][j] = left[i] === right[j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  /** @type {[T | undefined, T | undefined][]} */
  const pairs = [];
  for (let i = 0, j = 0; i < left.length || j < right.length; ) {
    if (left[i] === right[j]) pairs.push([before[i++], after[j++]]);
    else if (j === right.length || (i < left.length && common[i + 1][j] >= common[i][j + 1])) pairs.push([before[i++], undefined]);
    else pairs.push([undefined, after[j++]]);
  }
  return pairs;
}

/**
 * @param {Element} code
 * @param {string} before
 * @param {string} after
 */
function markWithin(code, before, after) {
  const [old, now] = [before, after].map((text) => text.trimStart().match(/[\p{L}\p{N}_.]+|[:=<>!]+|./gu) ?? []);
  code.append(after.slice(0, after.length - after.trimStart().length));
  for (const [gone, come] of aligned(old, now, (token) => token)) {
    if (gone && come) code.append(come);
    else if (come) html(code, "ins", {}, come);
    else html(code, "del", { "data-text": gone ?? "" });
  }
}

/**
 * @param {Element} listing
 * @param {Line[]} before
 * @param {Line[]} after
 */
function showDiff(listing, before, after) {
  for (const [old, now] of aligned(before, after, ([label, text]) => label || text.trim())) {
    const [label, text] = now ?? old ?? ["", ""];
    const change = !old ? "added" : !now ? "removed" : old[1].trim() === text.trim() ? "same" : "changed";
    const line = html(listing, "div", { class: `line ${change}`, ...(label ? { "data-label": label } : {}) });
    html(line, "span", { class: "label" }, label);
    if (old && change === "changed" && old[1].length + text.length < 2000) markWithin(html(line, "code"), old[1], text);
    else html(line, "code", {}, text);
  }
}
