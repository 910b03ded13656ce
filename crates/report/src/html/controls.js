// What every page with a program does: the highlight, and the keyboard.
/* exported addTabStops */

const STOPS = "[data-label], [role=button]";
const GROUPS = ".column, svg";

/** The label that a click has pinned. It stays lit wherever the pointer goes. */
let pinnedLabel = "";

/**
 * @param {Event} event
 * @returns {string} the label of the block or remark at `event`; a basic block has several, with spaces between
 */
function labelAt({ target }) {
  return target instanceof Element ? target.closest("[data-label]")?.getAttribute("data-label") ?? "" : "";
}

/** @param {string} label its blocks and remarks are lit everywhere, unless another is pinned */
function lightLabel(label) {
  for (const element of document.querySelectorAll(".lit")) element.classList.remove("lit", "pinned");
  for (const own of (pinnedLabel || label).split(" ").filter(Boolean)) {
    for (const element of document.querySelectorAll(`[data-label~="${CSS.escape(own)}"]`)) {
      element.classList.add("lit");
      element.classList.toggle("pinned", pinnedLabel !== "");
    }
  }
}

/** @param {string} label is pinned, or let go if it was */
function togglePin(label) {
  pinnedLabel = label === pinnedLabel ? "" : label;
  lightLabel(label);
}

/**
 * Gives each column and drawing that has just been made one stop for Tab. The arrow keys move on from there.
 * @param {Element} root
 */
function addTabStops(root) {
  for (const group of root.querySelectorAll(GROUPS)) {
    group.querySelectorAll(STOPS).forEach((stop, index) => stop.setAttribute("tabindex", index ? "-1" : "0"));
  }
  if (pinnedLabel) lightLabel(pinnedLabel);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.key === "Escape") togglePin("");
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

for (const type of ["mouseover", "focusin"]) document.addEventListener(type, (event) => lightLabel(labelAt(event)));
document.addEventListener("click", (event) => {
  if (labelAt(event)) togglePin(labelAt(event));
});
document.addEventListener("keydown", onKey);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((details) => (details.open = true)));
