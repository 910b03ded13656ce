// Draws a flow graph. A structured program's layout needs no search: arms stand side by side, and a
// loop's two edges run round its body. With jumps, the blocks stand in one column, between lanes.
/* global svg, resetCanvas */
/* exported drawFlow, roomFor */

/**
 * @typedef {{ kind: string, label: string, lines: string[], next?: (number | null)[] }} Item
 * @typedef {string[][]} Facts the lines above a block, and those below it
 * @typedef {{ columns: number, rows: number[] }} Room
 * @typedef {{ facts?: Facts, room?: Room, changed?: boolean[] }} Content
 *   What a block shows besides its text. Only the one that a solver is at has `changed`.
 * @typedef {{ canvas: Element, arrow: string }} Pen
 * @typedef {{ width: number, height: number, draw: (pen: Pen, x: number, y: number) => void }} Figure
 *   Control enters at the middle of its top, (x, y), and leaves at the middle of its bottom.
 */

const FLOW = { charWidth: 7.25, lineHeight: 16, gap: 26, lane: 24, wrapAt: 48 };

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
 * @param {Facts[]} versions
 * @returns {Room} enough for each of them, so that nothing moves from step to step
 */
function roomFor(versions) {
  const room = { columns: 0, rows: [0, 0] };
  for (const facts of versions) {
    facts.map((lines) => lines.flatMap(wrapped)).forEach((lines, side) => {
      room.columns = Math.max(room.columns, ...lines.map((line) => line.length));
      room.rows[side] = Math.max(room.rows[side], lines.length);
    });
  }
  return room;
}

/**
 * @param {Item} item
 * @param {Content} content
 * @returns {Figure}
 */
function blockFigure(item, { facts = [[], []], room = roomFor([facts]), changed }) {
  const wrappedLines = item.lines.flatMap(wrapped);
  const width = Math.max(room.columns, ...wrappedLines.map((line) => line.length)) * FLOW.charWidth + 28;
  const height = (room.rows[0] + wrappedLines.length + room.rows[1]) * FLOW.lineHeight + 12;
  return {
    width,
    height,
    draw(pen, x, y) {
      const group = svg(pen.canvas, "g", { class: changed ? "block current" : "block", "data-label": item.label });
      svg(group, "rect", { x: x - width / 2, y, width, height, rx: item.kind === "simple" ? 3 : 16 });
      /** @type {(lines: string[], top: number, kind: string) => void} */
      const write = (lines, top, kind) => lines.forEach((text, row) => {
        svg(group, "text", { x: x - width / 2 + 14, y: y + 2 + (top + row + 1) * FLOW.lineHeight, class: kind }, text);
      });
      write(facts[0].flatMap(wrapped), 0, changed?.[0] ? "fact new" : "fact");
      write(wrappedLines, room.rows[0], "wrappedLines");
      write(facts[1].flatMap(wrapped), room.rows[0] + wrappedLines.length, changed?.[1] ? "fact new" : "fact");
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
  const height = tops[items.length] - FLOW.gap / 2;
  return {
    width: 2 * Math.max(half, ...jumps.map((jump) => reach(jump.lane))),
    height,
    draw(pen, x, y) {
      blocks.forEach((block, index) => block.draw(pen, x, y + tops[index]));
      for (const { from, to, caption } of falls) {
        const bottom = y + tops[from] + blocks[from].height;
        flowEdge(pen, `M${x} ${bottom}V${y + Math.min(tops[to], height)}`, to < items.length);
        svg(pen.canvas, "text", { x: x + 7, y: bottom + 14, class: "caption" }, caption);
      }
      for (const { from, to, caption, lane } of jumps) {
        const side = to > from ? 1 : -1;
        // Of two jumps that leave on one side, one starts higher, and the other has its caption below.
        const twin = jumps.find((other) => other.from === from && other.caption !== caption && (other.to > from) === (to > from));
        const isLower = twin !== undefined && caption === "false";
        const rise = twin === undefined ? 8 : isLower ? 6 : 14;
        const [startX, startY] = [x + side * blocks[from].width / 2, y + tops[from] + blocks[from].height - rise];
        const [endX, endY] = to < items.length ? [x + side * blocks[to].width / 2, y + tops[to] + 8] : [x, y + height];
        flowEdge(pen, `M${startX} ${startY}H${x + side * reach(lane)}V${endY}H${endX}`, to < items.length);
        svg(pen.canvas, "text", { x: startX + (side > 0 ? 6 : -40), y: startY + (isLower ? 12 : -4), class: "caption" }, caption);
      }
    },
  };
}

/**
 * @param {HTMLElement} canvas
 * @param {Item[]} items
 * @param {(node: number) => Content} contentOf
 */
function drawFlow(canvas, items, contentOf) {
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
  /** @type {Figure} */
  const dot = {
    width: 10,
    height: 10,
    draw: (pen, x, y) => void svg(pen.canvas, "circle", { cx: x, cy: y + 5, r: 5, class: "arrow" }),
  };
  const ends = items.some((item) => item.next?.includes(null) ?? true) ? [dot] : [];
  const figure = sequenceFigure(items.length ? [dot, items[0].next ? columnFigure(items, contentOf) : sequence(), ...ends] : []);
  const width = figure.width + 2 * FLOW.lane;
  figure.draw({ canvas, arrow: resetCanvas(canvas, width, figure.height + 32) }, width / 2, 16);
}
