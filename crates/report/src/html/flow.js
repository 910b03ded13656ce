// Draws a flow graph. A structured program's layout needs no search: arms stand side by side, and a
// loop's two edges run round its body. With jumps, the blocks stand in one column, between lanes.
/* global svg, resetCanvas, blockFigure, widthOf */
/* exported drawFlow */

/**
 * @typedef {{ kind: string, label: string, lines: string[], next?: (number | null)[] }} Item
 * @typedef {{ canvas: Element, arrow: string }} Pen
 * @typedef {{ width: number, height: number, draw: (pen: Pen, x: number, y: number) => void }} Figure
 *   Control enters at the middle of its top, (x, y), and leaves at the middle of its bottom.
 */

/** The space between two blocks, the width of a lane for an edge, and the width that a caption needs. */
const FLOW = { gap: 26, lane: 24, caption: 44 };

/**
 * @param {Pen} pen
 * @param {string} path
 * @param {boolean} [hasArrow]
 */
function flowEdge(pen, path, hasArrow = true) {
  svg(pen.canvas, "path", { d: path, class: "edge", ...(hasArrow ? { "marker-end": pen.arrow } : {}) });
}

/**
 * @param {Pen} pen
 * @param {string} text
 * @param {number[]} at the point that it stands beside, at the height of its baseline
 * @param {number} side 1 for right of that, and -1 for left
 */
function flowCaption(pen, text, [x, y], side) {
  if (text) svg(pen.canvas, "text", { x: x + 6 * side, y, "text-anchor": side > 0 ? "start" : "end", class: "caption" }, text);
}

/**
 * @param {Figure[]} parts
 * @returns {Figure}
 */
function sequenceFigure(parts) {
  return {
    width: Math.max(FLOW.lane, ...parts.map((part) => part.width)),
    height: parts.reduce((sum, part) => sum + part.height + FLOW.gap, parts.length ? -FLOW.gap : 0),
    draw(pen, x, y) {
      parts.forEach((part, index) => {
        if (index > 0) flowEdge(pen, `M${x} ${y - FLOW.gap}V${y}`);
        part.draw(pen, x, y);
        y += part.height + FLOW.gap;
      });
    },
  };
}

/**
 * @param {Figure} test
 * @param {Figure[]} arms
 * @returns {Figure}
 */
function ifFigure(test, arms) {
  // The two captions stand between the edges to the arms.
  const halves = (arms[0].width + arms[1].width) / 2;
  const width = Math.max(test.width, halves + Math.max(halves + FLOW.lane, 2 * FLOW.caption));
  const top = test.height + 1.5 * FLOW.gap;
  const height = top + Math.max(arms[0].height, arms[1].height) + FLOW.gap / 2;
  return {
    width,
    height,
    draw(pen, x, y) {
      test.draw(pen, x, y);
      arms.forEach((arm, index) => {
        const armX = x + (index ? 1 : -1) * (width - arm.width) / 2;
        flowEdge(pen, `M${x} ${y + test.height}v12H${armX}V${y + top}`, arm.height > 0);
        flowCaption(pen, index ? "false" : "true", [armX, y + top - 12], index ? -1 : 1);
        arm.draw(pen, armX, y + top);
        flowEdge(pen, `M${armX} ${y + top + arm.height}V${y + height}H${x}`, false);
      });
    },
  };
}

/**
 * @param {Figure} test
 * @param {Figure} body
 * @returns {Figure}
 */
function loopFigure(test, body) {
  const reach = Math.max(test.width + 2 * FLOW.lane, body.width) / 2 + FLOW.lane;
  const bottom = test.height + FLOW.gap + body.height;
  return {
    width: 2 * reach,
    height: bottom + FLOW.gap,
    draw(pen, x, y) {
      const middle = y + test.height / 2;
      test.draw(pen, x, y);
      flowEdge(pen, `M${x} ${y + test.height}v${FLOW.gap}`);
      flowCaption(pen, "true", [x, y + test.height + 14], 1);
      body.draw(pen, x, y + test.height + FLOW.gap);
      flowEdge(pen, `M${x} ${y + bottom}v12H${x - reach}V${middle}H${x - test.width / 2}`);
      flowEdge(pen, `M${x + test.width / 2} ${middle}H${x + reach}V${y + bottom + FLOW.gap}H${x}`, false);
      flowCaption(pen, "false", [x + test.width / 2, middle - 5], 1);
    },
  };
}

/**
 * The blocks in the order of the text. A jump down runs on the right and a jump up on the left, each
 * in the nearest lane that is free.
 * @param {Item[]} items
 * @param {(node: number) => Content} contentOf
 * @returns {Figure}
 */
function columnFigure(items, contentOf) {
  const blocks = items.map((item, index) => blockFigure(item, contentOf(index)));
  const tops = [0];
  blocks.forEach((block, index) => tops.push(tops[index] + block.height + FLOW.gap));
  const edges = items.flatMap((item, from) => (item.next ?? []).map((to, way, all) => (
    { from, to: to ?? items.length, caption: all.length > 1 ? String(way === 0) : "", lane: 0 })));
  const falls = edges.filter((edge, index) =>
    edge.to === edge.from + 1 && !(edges[index + 1]?.from === edge.from && edges[index + 1].to === edge.to));
  const jumps = edges.filter((edge) => !falls.includes(edge));
  jumps.sort((a, b) => Math.abs(a.to - a.from) - Math.abs(b.to - b.from));
  jumps.forEach((jump, index) => {
    const taken = jumps.slice(0, index).filter((other) => (other.to > other.from) === (jump.to > jump.from)
      && Math.min(other.from, other.to) <= Math.max(jump.from, jump.to)
      && Math.min(jump.from, jump.to) <= Math.max(other.from, other.to));
    while (taken.some((other) => other.lane === jump.lane)) jump.lane++;
  });
  const half = Math.max(...blocks.map((block) => block.width)) / 2 + FLOW.lane;
  const reach = (/** @type {number} */ lane) => half + (1 + lane / 2) * FLOW.lane;
  const height = tops[items.length];
  return {
    width: 2 * Math.max(half, ...jumps.map((jump) => reach(jump.lane))),
    height,
    draw(pen, x, y) {
      blocks.forEach((block, index) => block.draw(pen, x, y + tops[index]));
      for (const { from, to, caption } of falls) {
        const bottom = y + tops[from] + blocks[from].height;
        flowEdge(pen, `M${x} ${bottom}V${y + tops[to]}`, to < items.length);
        flowCaption(pen, caption, [x, bottom + 14], jumps.some((jump) => jump.from === from && jump.to > from) ? -1 : 1);
      }
      for (const { from, to, caption, lane } of jumps) {
        const side = to > from ? 1 : -1;
        const [border, bottom] = [x + side * blocks[from].width / 2, y + tops[from] + blocks[from].height];
        // Jumps arrive at the top of a side, so one that leaves at its bottom has its caption below it.
        // If both edges of a test are jumps, the second leaves where an edge to the next block would.
        const isSecond = caption === "false" && !falls.some((fall) => fall.from === from);
        const start = isSecond ? `M${x} ${bottom}v19` : `M${border} ${bottom - 8}`;
        const [endX, endY] = to < items.length ? [x + side * blocks[to].width / 2, y + tops[to] + 8] : [x, y + height];
        flowEdge(pen, `${start}H${x + side * reach(lane)}V${endY}H${endX}`, to < items.length);
        flowCaption(pen, caption, isSecond ? [x, bottom + 14] : [border, bottom + 5], isSecond ? -side : side);
      }
    },
  };
}

/**
 * @param {string} name what jumps call it
 * @returns {Figure} the start or the end
 */
function dotFigure(name) {
  return {
    width: 10 + 2 * widthOf([name]),
    height: 10,
    draw(pen, x, y) {
      svg(pen.canvas, "circle", { cx: x, cy: y + 5, r: 5, class: "arrow" });
      flowCaption(pen, name, [x + 4, y + 10], 1);
    },
  };
}

/**
 * @param {HTMLElement} canvas
 * @param {Flow} flow
 * @param {(node: number) => Content} contentOf
 */
function drawFlow(canvas, { items = [], end = "" }, contentOf) {
  let next = 0;
  let blocks = 0;
  /** @returns {Figure} the statements up to the next marker */
  function sequence() {
    /** @type {Figure[]} */
    const parts = [];
    while (next < items.length && items[next].kind !== "else" && items[next].kind !== "end") {
      const item = items[next++];
      const block = blockFigure(item, contentOf(blocks++));
      if (item.kind === "simple") {
        parts.push(block);
        continue;
      }
      const first = sequence();
      if (items[next].kind === "else") next++;
      parts.push(item.kind === "while" ? loopFigure(block, first) : ifFigure(block, [first, sequence()]));
      next++;
    }
    return sequenceFigure(parts);
  }
  const ends = items.some((item) => item.next?.includes(null) ?? true) ? [dotFigure(end)] : [];
  const figure = sequenceFigure(items.length ? [dotFigure(""), items[0].next ? columnFigure(items, contentOf) : sequence(), ...ends] : []);
  const width = figure.width + 2 * FLOW.lane;
  figure.draw({ canvas, arrow: resetCanvas(canvas, width, figure.height + 32) }, width / 2, 16);
}
