// Small helpers for building elements. All text goes in as text, never as markup.
/* exported byId, inputById, html, svg, resetCanvas, centreOn, pageData */

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * @param {string} id
 * @returns {HTMLInputElement} a control with a value, which may also be a `select`
 */
function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** @returns {any} what whilec has written into the page */
function pageData() {
  return JSON.parse(byId("data").textContent ?? "");
}

/**
 * @template {Element} E
 * @param {Element} parent
 * @param {E} element
 * @param {Record<string, string | number>} attributes
 * @param {string} text
 * @returns {E}
 */
function attach(parent, element, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {string} [text]
 * @returns {HTMLElement}
 */
function html(parent, tag, attributes = {}, text = "") {
  return attach(parent, document.createElement(tag), attributes, text);
}

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {string} [text]
 * @returns {Element}
 */
function svg(parent, tag, attributes = {}, text = "") {
  return attach(parent, document.createElementNS(byId("flow").namespaceURI, tag), attributes, text);
}

/**
 * Empties a drawing and gives it its size.
 * @param {HTMLElement} canvas
 * @param {number} width
 * @param {number} height
 * @returns {string} the value of `marker-end` for an arrowhead
 */
function resetCanvas(canvas, width, height) {
  canvas.replaceChildren();
  canvas.setAttribute("viewBox", `0 0 ${width} ${height}`);
  canvas.style.setProperty("--width", `${width}px`);
  const id = `${canvas.id}-arrow`;
  const size = { markerUnits: "userSpaceOnUse", markerWidth: 9, markerHeight: 8, refX: 8, refY: 4 };
  svg(svg(canvas, "marker", { id, orient: "auto", ...size }), "path", { d: "M0 0 9 4 0 8z", class: "arrow" });
  return `url(#${id})`;
}

/** @param {Element | null} part of a drawing, whose frame is scrolled sideways to have it in the middle */
function centreOn(part) {
  const frame = part?.closest(".drawing");
  if (!part || !frame) return;
  const [outer, inner] = [frame.getBoundingClientRect(), part.getBoundingClientRect()];
  frame.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
}
