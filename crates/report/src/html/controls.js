// What every page does: the highlight, the keyboard and the theme.
/* global byId */
/* exported addTabStops */

/**
 * Lights every block and remark with the label of the one at `event`.
 * @param {Event} event
 */
function lightLabel(event) {
  const label = event.target instanceof Element && event.target.closest("[data-label]")?.getAttribute("data-label");
  for (const element of document.querySelectorAll(".lit")) element.classList.remove("lit");
  if (!label) return;
  const selector = label.split(" ").map((own) => `[data-label~="${CSS.escape(own)}"]`).join();
  for (const element of document.querySelectorAll(selector)) element.classList.add("lit");
}

const STOPS = "[data-label], .node";
const GROUPS = ".column, svg";

/**
 * Gives each column and drawing one stop for Tab. The arrow keys move on from there.
 * @param {Element} root
 */
function addTabStops(root) {
  for (const group of root.querySelectorAll(GROUPS)) {
    group.querySelectorAll(STOPS).forEach((stop, index) => stop.setAttribute("tabindex", index ? "-1" : "0"));
  }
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

for (const type of ["mouseover", "focusin"]) document.addEventListener(type, lightLabel);
document.addEventListener("keydown", onKey);
byId("theme").addEventListener("click", toggleTheme);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((details) => (details.open = true)));
