// The graph of orders, the plot of size against steps, and the programs chosen in either.
/* global byId, html, svg, resetCanvas, centreOn, showDiff */
/* exported showOrders */

/**
 * @typedef {object} Found
 * @property {number} id
 * @property {string} pipeline
 * @property {number} parent
 * @property {boolean} final
 * @property {Line[]} lines
 * @property {number} linesLeftOut
 * @property {number} size
 * @property {number} steps
 * @property {number} ops
 *
 * @typedef {object} Layout
 * @property {number[]} size
 * @property {number[]} nodeSize
 * @property {{ id: number, at: number[] }[]} nodes
 * @property {{ from: number, to: number, passes: string[], at: number[], size: number[], points: number[][] }[]} edges
 *
 * @typedef {object} Orders
 * @property {Found[]} programs
 * @property {Layout} graph
 * @property {number[]} points
 * @property {number} best
 * @property {string} graphNote
 * @property {string} plotNote
 *
 * @typedef {(parent: Element, program: Found) => Element} NodeMaker
 */

/**
 * @param {Found} program
 * @returns {string}
 */
function costsOf(program) {
  return `size ${program.size}, steps ${program.steps}, ops ${program.ops}`;
}

/**
 * @param {number[][]} points
 * @returns {string} a path through them, which is upright at each
 */
function curveThrough(points) {
  return points.map(([x, y], index) => {
    if (index === 0) return `M${x} ${y}`;
    const [lastX, lastY] = points[index - 1];
    return `C${lastX} ${(lastY + y) / 2} ${x} ${(lastY + y) / 2} ${x} ${y}`;
  }).join("");
}

/**
 * @param {Orders} orders
 * @param {(id: number) => Found} find
 * @param {NodeMaker} makeNode
 */
function drawOrderGraph({ graph, best }, find, makeNode) {
  const bestPath = new Set([0]);
  for (let id = best; id !== 0; id = find(id).parent) bestPath.add(id);
  const canvas = byId("order-graph");
  const [arrow, [width, height]] = [resetCanvas(canvas, graph.size[0], graph.size[1]), graph.nodeSize];
  const centres = new Map(graph.nodes.map(({ id, at }) => [id, at]));
  for (const { from, to, passes, at: [x, y], size, points } of graph.edges) {
    const kind = to === 0 || find(to).parent !== from ? "minor" : bestPath.has(to) ? "best" : "";
    /** @type {(id: number, near: number[]) => number[]} */
    const port = (id, [nearX, nearY]) => {
      const [centreX, centreY] = centres.get(id) ?? [0, 0];
      return [centreX + Math.max(-width / 3, Math.min(width / 3, (nearX - centreX) / 4)), centreY + Math.sign(nearY - centreY) * height / 2];
    };
    // An edge goes straight through each layer, so that it keeps clear of what else is there.
    const way = Math.sign(points[points.length - 1][1] - points[0][1]);
    const inner = points.slice(1, -1).flatMap(([ownX, ownY], index) => {
      const reach = way * (index % 2 ? height : size[1]) / 2;
      return [[ownX, ownY - reach], [ownX, ownY + reach]];
    });
    const group = svg(canvas, "g", { class: `order ${kind}`, "data-from": from, "data-to": to });
    const d = curveThrough([port(from, inner[0]), ...inner, port(to, inner[inner.length - 1])]);
    svg(group, "path", { d, class: `edge ${kind}`, "marker-end": arrow });
    svg(group, "rect", { x: x - size[0] / 2, y: y - size[1] / 2, width: size[0], height: size[1], rx: 3 });
    passes.forEach((pass, row) => {
      svg(group, "text", { x, y: y - size[1] / 2 + 11 + row * 13, "text-anchor": "middle", class: `caption ${kind}` }, pass);
    });
  }
  for (const { id, at: [x, y] } of graph.nodes) {
    const group = makeNode(canvas, find(id));
    svg(group, "rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 7 });
    svg(group, "text", { x, y: y - 2, "text-anchor": "middle" }, `size ${find(id).size}`);
    svg(group, "text", { x, y: y + 12, "text-anchor": "middle", "font-size": 11 }, `${find(id).steps} steps`);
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
  resetCanvas(canvas, 620, 344);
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
  showDiff(code, first.lines, last.lines);
  if (last.linesLeftOut) html(code, "div", { class: "line note" }, `The page has no room for ${last.linesLeftOut} more lines.`);
  const change = code.querySelector(".added, .removed, .changed");
  if (change) code.scrollTop = change.getBoundingClientRect().top - code.getBoundingClientRect().top - code.clientHeight / 3;
  for (const node of document.querySelectorAll(".node")) {
    node.setAttribute("aria-pressed", String(chosen.some((program) => `${program.id}` === node.getAttribute("data-id"))));
  }
}

/** @param {Orders} orders */
function showOrders(orders) {
  const find = (/** @type {number} */ id) => orders.programs.find((program) => program.id === id) ?? orders.programs[0];
  let latest = find(orders.best);
  /** @type {NodeMaker} */
  const makeNode = (parent, program) => {
    const description = `${program.pipeline}: ${costsOf(program)}`;
    const kinds = `node${program.final ? " final" : ""}${program.id === orders.best ? " best" : ""}`;
    const node = svg(parent, "g", { class: kinds, "data-id": program.id, role: "button", "aria-label": description, tabindex: -1 });
    svg(node, "title", {}, description);
    node.addEventListener("click", () => {
      showChosen(program === latest ? [program] : [latest, program]);
      latest = program;
    });
    return node;
  };
  drawOrderGraph(orders, find, makeNode);
  drawPlot(orders.points.map(find), makeNode);
  byId("graph-note").textContent = orders.graphNote;
  byId("plot-note").textContent = orders.plotNote;
  showChosen([latest]);
  centreOn(byId("order-graph").querySelector(".node"));
}
