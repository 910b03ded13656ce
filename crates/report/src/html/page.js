// Starts the page: the highlight, the keyboard, the theme and the drawings.
/* global byId, html, drawFlow, showOrders */

/** @type {{ analyses: { name: string, title: string }[], flows: Flow[], orders: Orders | null }} */
const data = JSON.parse(byId("data").textContent ?? "");

/**
 * Lights every block and remark with the label of the one at `event`.
 * @param {Event} event
 */
function lightLabel(event) {
  const label = event.target instanceof Element && event.target.closest("[data-label]")?.getAttribute("data-label");
  for (const element of document.querySelectorAll(".lit")) element.classList.remove("lit");
  if (!label) return;
  for (const element of document.querySelectorAll(`[data-label="${CSS.escape(label)}"]`)) element.classList.add("lit");
}

const STOPS = "[data-label], .node";
const GROUPS = ".columns .column, svg";

/**
 * Gives each column and drawing one stop for Tab. The arrow keys move on from there.
 * @param {Element} group
 */
function addTabStop(group) {
  group.querySelectorAll(STOPS).forEach((stop, index) => stop.setAttribute("tabindex", index ? "-1" : "0"));
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const current = event.target;
  if (!(current instanceof Element) || !current.matches(STOPS)) return;
  const step = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key];
  if (step) {
    const stops = [...(current.closest(GROUPS)?.querySelectorAll(STOPS) ?? [])];
    const next = stops[stops.indexOf(current) + step];
    if (next instanceof HTMLElement || next instanceof SVGElement) next.focus();
  } else if (event.key === "Enter" || event.key === " ") {
    current.dispatchEvent(new MouseEvent("click", { bubbles: true }));
  } else {
    return;
  }
  event.preventDefault();
}

function toggleTheme() {
  const root = document.documentElement;
  const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = isDark ? "light" : "dark";
}

function setUpFlow() {
  const [programs, analyses] = /** @type {HTMLSelectElement[]} */ ([byId("flow-program"), byId("flow-analysis")]);
  for (const flow of data.flows) html(programs, "option", {}, flow.title);
  for (const { name, title } of data.analyses) html(analyses, "option", { value: name }, `${name}: ${title}`);
  html(analyses, "option", { value: "" }, "none");
  analyses.value = "lv";
  const redraw = () => {
    const flow = data.flows[programs.selectedIndex];
    byId("flow-note").textContent = flow.omitted ?? "";
    drawFlow(byId("flow"), flow.items ?? [], flow.facts?.[analyses.value]);
    addTabStop(byId("flow"));
  };
  for (const select of [programs, analyses]) select.addEventListener("change", redraw);
  redraw();
}

for (const type of ["mouseover", "focusin"]) document.addEventListener(type, lightLabel);
document.addEventListener("keydown", onKey);
byId("theme").addEventListener("click", toggleTheme);
setUpFlow();
if (data.orders) showOrders(data.orders);
document.querySelectorAll(GROUPS).forEach(addTabStop);
