// One block of a flow graph: its text and its facts, in a box that is measured to fit them.
/* global byId, svg */
/* exported blockFigure, widthOf, roomFor, wrapFacts, fitLinesTo */

/**
 * @typedef {string[][]} Facts the lines above a block, and those below it
 * @typedef {{ width: number, rows: number[] }} Room
 *
 * @typedef {object} Content what a block shows besides its text
 * @property {Facts} [facts] wrapped to fit
 * @property {Room} [room]
 * @property {boolean[]} [changed] for the block that a solver is at: whether each side has changed
 * @property {() => void} [unfold] shows the facts whole
 */

const BLOCK = { lineHeight: 16, padding: 14, widestLine: 350, narrowestLine: 180, foldedRows: 6 };

/** The last row of facts that are folded. */
const UNFOLD = "… show all";

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
let lineWidth = BLOCK.widestLine;

/** @param {number} width that of the frame, of which some is needed for the edges */
function fitLinesTo(width) {
  const { fontSize, fontFamily } = getComputedStyle(byId("flow"));
  ruler.font = `${fontSize} ${fontFamily}`;
  lineWidth = Math.max(BLOCK.narrowestLine, Math.min(BLOCK.widestLine, 0.6 * width));
}

/**
 * @param {string[]} lines
 * @returns {number} the width of the widest
 */
function widthOf(lines) {
  return lines.reduce((most, line) => Math.max(most, ruler.measureText(line).width), 0);
}

/**
 * @param {string} text
 * @returns {string[]} its lines, broken after a space; in too long a word after a comma; and only then anywhere
 */
function wrapped(text) {
  /** @type {(pieces: string[], breaks: RegExp) => string[]} */
  const split = (pieces, breaks) => pieces.flatMap((piece) => (widthOf([piece.trimEnd()]) > lineWidth ? piece.split(breaks) : [piece]));
  const lines = [""];
  for (const piece of [/(?<= )/u, /(?<=,)/u, /(?=\P{M})/u].reduce(split, [text])) {
    if (widthOf([(lines.at(-1) + piece).trimEnd()]) > lineWidth) lines.push(piece);
    else lines[lines.length - 1] += piece;
  }
  return lines;
}

/**
 * @param {Facts} facts
 * @param {boolean} isWhole otherwise a long side is folded
 * @returns {Facts}
 */
function wrapFacts(facts, isWhole) {
  return facts.map((side) => {
    // A row has far fewer characters than this, so the cut is never seen.
    const rows = side.flatMap((line) => wrapped(isWhole ? line : line.slice(0, 100 * (BLOCK.foldedRows + 2))));
    return isWhole || rows.length <= BLOCK.foldedRows + 1 ? rows : [...rows.slice(0, BLOCK.foldedRows), UNFOLD];
  });
}

/**
 * @param {Facts[]} versions
 * @returns {Room} enough for each of them, so that nothing moves from step to step
 */
function roomFor(versions) {
  const rows = [0, 1].map((side) => versions.reduce((most, facts) => Math.max(most, facts[side].length), 0));
  return { width: widthOf(versions.flat(2)), rows };
}

/**
 * @param {Item} item
 * @param {Content} content
 * @returns {Figure}
 */
function blockFigure(item, { facts = [[], []], room = roomFor([facts]), changed, unfold }) {
  const lines = item.lines.flatMap(wrapped);
  const width = Math.ceil(Math.max(room.width, widthOf(lines))) + 2 * BLOCK.padding;
  const height = (room.rows[0] + lines.length + room.rows[1]) * BLOCK.lineHeight + 12;
  return {
    width,
    height,
    draw(pen, x, y) {
      const group = svg(pen.canvas, "g", { class: changed ? "block current" : "block", "data-label": item.label });
      svg(group, "rect", { x: x - width / 2, y, width, height, rx: item.kind === "simple" ? 3 : 12 });
      /** @type {(rows: string[], top: number, kind: string) => void} */
      const write = (rows, top, kind) => rows.forEach((text, row) => {
        const place = { x: x - width / 2 + BLOCK.padding, y: y + 2 + (top + row + 1) * BLOCK.lineHeight };
        if (text !== UNFOLD) return void svg(group, "text", { ...place, class: kind }, text);
        svg(group, "text", { ...place, class: "unfold", role: "button" }, text).addEventListener("click", (event) => {
          event.stopPropagation();
          unfold?.();
        });
      });
      write(facts[0], 0, changed?.[0] ? "fact new" : "fact");
      write(lines, room.rows[0], "own");
      write(facts[1], room.rows[0] + lines.length, changed?.[1] ? "fact new" : "fact");
    },
  };
}
