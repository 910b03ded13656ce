// The graph of orders, the plot of size against steps, and the programs chosen in either.
/* global byId, html, svg, resetCanvas, diffLines */
/* exported showOrders */

/**
 * @typedef {object} Found
 * @property {number} id
 * @property {string} pipeline
 * @property {number} depth
 * @property {number} parent
 * @property {boolean} final
 * @property {Line[]} lines
 * @property {number} linesLeftOut
 * @property {number} size
 * @property {number} steps
 * @property {number} ops
 *
 * @typedef {object} Orders
 * @property {Found[]} programs
 * @property {number[]} graph
 * @property {{ from: number, pass: string, to: number }[]} edges
 * @property {number[]} points
 * @property {number} best
 * @property {string} graphNote
 * @property {string} plotNote
 *
 * @typedef {(parent: Element, program: Found) => Element} NodeMaker
 */

const NODE = { width: 76, height: 38, column: 164, row: 62, margin: 20 };

/**
 * @param {Found} program
 * @returns {string}
 */
function costsOf(program) {
  return `size ${program.size}, steps ${program.steps}, ops ${program.ops}`;
}

/**
 * Lays the tree of shortest pipelines out from left to right, with the best path along the top.
 * @param {Found[]} nodes
 * @param {Set<number>} bestPath
 * @returns {Map<number, { x: number, y: number }>} the centre of each node
 */
function placeNodes(nodes, bestPath) {
  const places = new Map();
  /** @type {number[]} */
  const freeRow = [];
  /** @type {(node: Found, highest: number) => void} */
  const place = (node, highest) => {
    const row = Math.max(highest, freeRow[node.depth] ?? 0);
    freeRow[node.depth] = row + 1;
    const x = NODE.margin + NODE.width / 2 + node.depth * NODE.column;
    places.set(node.id, { x, y: NODE.margin + NODE.height / 2 + row * NODE.row });
    const children = nodes.filter((child) => child.depth > 0 && child.parent === node.id);
    children.sort((a, b) => Number(bestPath.has(b.id)) - Number(bestPath.has(a.id)));
    for (const child of children) place(child, row);
  };
  place(nodes[0], 0);
  return places;
}

/**
 * @param {Orders} orders
 * @param {(id: number) => Found} find
 * @param {NodeMaker} makeNode
 */
function drawOrderGraph(orders, find, makeNode) {
  const bestPath = new Set([0]);
  for (let id = orders.best; id !== 0; id = find(id).parent) bestPath.add(id);
  const nodes = orders.graph.map(find);
  const places = placeNodes(nodes, bestPath);
  const at = (/** @type {number} */ id) => places.get(id) ?? { x: 0, y: 0 };
  const canvas = byId("order-graph");
  const width = Math.max(...nodes.map((node) => at(node.id).x)) + NODE.width / 2 + NODE.margin;
  const height = Math.max(...nodes.map((node) => at(node.id).y)) + NODE.height / 2 + NODE.margin;
  const arrow = resetCanvas(canvas, width, height);
  const [lines, captions] = [svg(canvas, "g"), svg(canvas, "g")];

  /** @type {Map<string, { from: number, to: number, passes: string[] }>} */
  const bundles = new Map();
  for (const { from, to, pass } of orders.edges) {
    bundles.set(`${from} ${to}`, { from, to, passes: [...(bundles.get(`${from} ${to}`)?.passes ?? []), pass] });
  }
  for (const { from, to, passes } of bundles.values()) {
    const isTree = to !== 0 && find(to).parent === from;
    // In a graph that is cut down anyway, leave out the edges that would cross the nodes.
    if (orders.graphNote && find(to).depth !== find(from).depth + 1) continue;
    const kind = !isTree ? "minor" : bestPath.has(to) ? "best" : "";
    const [x1, y1, x2, y2] = [at(from).x + NODE.width / 2, at(from).y, at(to).x - NODE.width / 2 - 1, at(to).y];
    // An edge of the tree bends early, and so leaves a straight stretch for its caption.
    const [bend, straight] = isTree ? [20, 54] : [50, 0];
    const d = `M${x1} ${y1}C${x1 + bend} ${y1} ${x2 - straight - bend} ${y2} ${x2 - straight} ${y2}H${x2}`;
    const edge = svg(lines, "path", { d, class: `edge ${kind}`, "marker-end": arrow });
    svg(edge, "title", {}, passes.join(" or "));
    // Only the edges of shortest pipelines have room for a caption in a larger graph.
    if (isTree) {
      svg(captions, "text", { x: x2 - 8, y: y2 - 7, "text-anchor": "end", class: `caption ${kind}` }, passes.join("|"));
    } else if (nodes.length <= 8) {
      const place = { x: (x1 + x2) / 2, y: (y1 + y2) / 2 + 4, "text-anchor": "middle" };
      svg(captions, "text", { ...place, class: "caption" }, passes.join("|"));
    }
  }
  for (const node of nodes) {
    const [group, { x, y }] = [makeNode(canvas, node), at(node.id)];
    svg(group, "rect", { x: x - NODE.width / 2, y: y - NODE.height / 2, width: NODE.width, height: NODE.height, rx: 7 });
    svg(group, "text", { x, y: y - 2, "text-anchor": "middle" }, `size ${node.size}`);
    svg(group, "text", { x, y: y + 12, "text-anchor": "middle", "font-size": 9.5 }, `${node.steps} steps`);
  }
}

/**
 * @param {number[]} values
 * @param {number} from
 * @param {number} to
 * @returns {{ ticks: number[], at: (value: number) => number }} round ticks that span the values
 */
function axis(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = Math.max(1, (most - least) / 6);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [low, high] = [Math.max(0, Math.ceil(least / step) - 1), Math.floor(most / step) + 1];
  return {
    ticks: Array.from({ length: high - low + 1 }, (_, index) => (low + index) * step),
    at: (value) => from + ((value / step - low) / (high - low)) * (to - from),
  };
}

/**
 * @param {Found[]} points
 * @param {NodeMaker} makeNode
 */
function drawPlot(points, makeNode) {
  const canvas = byId("plot");
  const [left, right, top, bottom] = [70, 596, 28, 300];
  canvas.setAttribute("viewBox", "0 0 620 344");
  const across = axis(points.map((point) => point.size), left, right);
  const up = axis(points.map((point) => point.steps), bottom, top);
  /** @type {(x: number, y: number, anchor: string, text: string | number) => Element} */
  const caption = (x, y, anchor, text) => svg(canvas, "text", { x, y, "text-anchor": anchor, class: "caption" }, `${text}`);
  for (const tick of across.ticks) {
    svg(canvas, "path", { d: `M${across.at(tick)} ${top}V${bottom}`, class: "grid" });
    caption(across.at(tick), bottom + 16, "middle", tick);
  }
  for (const tick of up.ticks) {
    svg(canvas, "path", { d: `M${left} ${up.at(tick)}H${right}`, class: "grid" });
    caption(left - 8, up.at(tick) + 4, "end", tick);
  }
  caption((left + right) / 2, bottom + 34, "middle", "size");
  caption(left - 8, top - 14, "end", "steps");
  for (const point of points.toReversed()) {
    svg(makeNode(canvas, point), "circle", { cx: across.at(point.size), cy: up.at(point.steps), r: points.length > 60 ? 4.5 : 7 });
  }
}

/** @param {Found[]} chosen one program, or two to compare */
function showChosen(chosen) {
  const panel = byId("chosen");
  const [first, last] = [chosen[0], chosen[chosen.length - 1]];
  panel.replaceChildren();
  const title = chosen.length > 1 ? `Diff from ${first.pipeline} to ${last.pipeline}` : `--passes ${last.pipeline}`;
  html(html(panel, "h3", {}, title), "small", {}, chosen.map(costsOf).join("  →  "));
  const code = html(panel, "div", { class: "code", tabindex: 0 });
  for (const [change, [label, text]] of diffLines(first.lines, last.lines)) {
    const line = html(code, "div", { class: `line ${change}`, ...(label ? { "data-label": label } : {}) });
    html(line, "span", { class: "label" }, label);
    html(line, "code", {}, text);
  }
  if (last.linesLeftOut) html(code, "div", { class: "line note" }, `… and ${last.linesLeftOut} more lines`);
  for (const node of document.querySelectorAll(".node")) {
    node.setAttribute("aria-pressed", String(chosen.some((program) => `${program.id}` === node.getAttribute("data-id"))));
  }
}

/** @param {Orders} orders */
function showOrders(orders) {
  const find = (/** @type {number} */ id) => orders.programs.find((program) => program.id === id) ?? orders.programs[0];
  /** @type {Found[]} */
  let chosen = [];
  /** @type {NodeMaker} */
  const makeNode = (parent, program) => {
    const description = `${program.pipeline}: ${costsOf(program)}`;
    const kinds = `node${program.final ? " final" : ""}${program.id === orders.best ? " best" : ""}`;
    const node = svg(parent, "g", { class: kinds, "data-id": program.id, role: "button", "aria-label": description, tabindex: -1 });
    svg(node, "title", {}, description);
    node.addEventListener("click", () => {
      chosen = chosen.length === 1 && chosen[0] !== program ? [chosen[0], program] : [program];
      showChosen(chosen);
    });
    return node;
  };
  drawOrderGraph(orders, find, makeNode);
  drawPlot(orders.points.map(find), makeNode);
  byId("graph-note").textContent = orders.graphNote;
  byId("plot-note").textContent = orders.plotNote;
  showChosen([find(orders.best)]);
}
