// The diff of two programs that the reader has chosen.
/* exported diffLines */

/** @typedef {[label: string, text: string]} Line */

/**
 * Marks each line by a longest common subsequence of the texts.
 * @param {Line[]} before
 * @param {Line[]} after
 * @returns {[change: string, line: Line][]}
 */
function diffLines(before, after) {
  const same = (/** @type {number} */ i, /** @type {number} */ j) => before[i][1] === after[j][1];
  const common = Array.from({ length: before.length + 1 }, () => new Uint16Array(after.length + 1));
  for (let i = before.length - 1; i >= 0; i--) {
    for (let j = after.length - 1; j >= 0; j--) {
      common[i][j] = same(i, j) ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  /** @type {[string, Line][]} */
  const marked = [];
  for (let i = 0, j = 0; i < before.length || j < after.length; ) {
    if (i < before.length && j < after.length && same(i, j)) {
      marked.push(["same", after[j++]]);
      i++;
    } else if (j === after.length || (i < before.length && common[i + 1][j] >= common[i][j + 1])) {
      marked.push(["removed", before[i++]]);
    } else {
      marked.push(["added", after[j++]]);
    }
  }
  return marked;
}
