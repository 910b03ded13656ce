// Draws a flow graph. A WHILE program is structured, so its layout needs no search: arms stand side
// by side, and a loop's two edges run round its body.
/* global svg, resetCanvas */
/* exported drawFlow */

/**
 * @typedef {{ kind: string, label: string, text: string }} Item
 * @typedef {{ title: string, omitted?: string, items?: Item[], facts?: Record<string, string[][]> }} Flow
 * @typedef {{ canvas: Element, arrow: string }} Pen
 * @typedef {{ width: number, height: number, draw: (pen: Pen, x: number, y: number) => void }} Figure
 *   Control enters at the middle of its top, (x, y), and leaves at the middle of its bottom.
 */

const FLOW = { charWidth: 7.25, lineHeight: 16, gap: 26, lane: 24, wrapAt: 56 };

/**
 * @param {Pen} pen
 * @param {string} path
 * @param {boolean} [hasArrow]
 */
function flowEdge(pen, path, hasArrow = true) {
  svg(pen.canvas, "path", { d: path, class: "edge", ...(hasArrow ? { "marker-end": pen.arrow } : {}) });
}

/**
 * @param {string} text
 * @returns {string[]} its lines, broken at spaces where there are any
 */
function wrapped(text) {
  return text.match(new RegExp(`.{1,${FLOW.wrapAt}}(?: |$)|.{1,${FLOW.wrapAt}}`, "gu")) ?? [];
}

/**
 * @param {Item} item
 * @param {string[] | undefined} facts its entry and exit
 * @returns {Figure}
 */
function blockFigure(item, facts) {
  const lines = [
    ...wrapped(facts ? `entry ${facts[0]}` : "").map((text) => ({ text, class: "fact" })),
    ...wrapped(`${item.label}: ${item.text}`).map((text) => ({ text, "font-weight": "bold" })),
    ...wrapped(facts ? `exit  ${facts[1]}` : "").map((text) => ({ text, class: "fact" })),
  ];
  const width = Math.max(...lines.map((line) => line.text.length)) * FLOW.charWidth + 28;
  const height = lines.length * FLOW.lineHeight + 12;
  return {
    width,
    height,
    draw(pen, x, y) {
      const group = svg(pen.canvas, "g", { class: "block", "data-label": item.label, tabindex: -1 });
      svg(group, "rect", { x: x - width / 2, y, width, height, rx: item.kind === "simple" ? 3 : 16 });
      lines.forEach(({ text, ...style }, row) => {
        svg(group, "text", { x: x - width / 2 + 14, y: y + 2 + (row + 1) * FLOW.lineHeight, ...style }, text);
      });
    },
  };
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
  const width = Math.max(test.width, arms[0].width + arms[1].width + FLOW.lane);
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
        svg(pen.canvas, "text", { x: armX + 7, y: y + top - 12, class: "caption" }, index ? "false" : "true");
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
      svg(pen.canvas, "text", { x: x + 7, y: y + test.height + 14, class: "caption" }, "true");
      body.draw(pen, x, y + test.height + FLOW.gap);
      flowEdge(pen, `M${x} ${y + bottom}v12H${x - reach}V${middle}H${x - test.width / 2}`);
      flowEdge(pen, `M${x + test.width / 2} ${middle}H${x + reach}V${y + bottom + FLOW.gap}H${x}`, false);
      svg(pen.canvas, "text", { x: x + test.width / 2 + 6, y: middle - 5, class: "caption" }, "false");
    },
  };
}

/**
 * @param {Element} canvas
 * @param {Item[]} items
 * @param {string[][] | undefined} facts the entry and exit of each block
 */
function drawFlow(canvas, items, facts) {
  let next = 0;
  let blocks = 0;
  /** @returns {Figure} the statements up to the next marker */
  function sequence() {
    /** @type {Figure[]} */
    const parts = [];
    while (next < items.length && items[next].kind !== "else" && items[next].kind !== "end") {
      const item = items[next++];
      const block = blockFigure(item, facts?.[blocks++]);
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
  /** @type {Figure} */
  const dot = {
    width: 10,
    height: 10,
    draw: (pen, x, y) => void svg(pen.canvas, "circle", { cx: x, cy: y + 5, r: 5, class: "arrow" }),
  };
  const figure = sequenceFigure(items.length ? [dot, sequence(), dot] : []);
  const width = figure.width + 4 * FLOW.lane;
  figure.draw({ canvas, arrow: resetCanvas(canvas, width, figure.height + 32) }, width / 2, 16);
}
