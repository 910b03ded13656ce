// The two pipelines as rows of chips, for the pointer and the keyboard. The truth is the text of each.
/* global byId, inputById, html */
/* exported SIDES, drawTrack, setUpPipelines */

/** @typedef {{ side: string, index: number }} Slot */

const SIDES = ["A", "B"];

/** A pointer that has moved fewer pixels is clicking. */
const DRAG_DISTANCE = 5;

/**
 * @param {string} side
 * @returns {string[]} its passes and groups
 */
function stepsOf(side) {
  const steps = [""];
  let depth = 0;
  for (const sign of inputById(`text-${side}`).value) {
    depth += Number(sign === "(") - Number(sign === ")");
    if (sign === "," && depth === 0) steps.push("");
    else steps[steps.length - 1] += sign;
  }
  return steps.map((step) => step.trim()).filter((step) => step && step !== "none");
}

/**
 * Takes `step` from one slot, puts it in another, or both. The second is counted without the first.
 * @param {string} step
 * @param {Slot | undefined} from
 * @param {Slot | undefined} to
 */
function moveStep(step, from, to) {
  for (const side of SIDES.filter((name) => name === from?.side || name === to?.side)) {
    const [steps, box] = [stepsOf(side), inputById(`text-${side}`)];
    if (from?.side === side) steps.splice(from.index, 1);
    if (to?.side === side) steps.splice(to.index, 0, step);
    box.value = steps.join(",");
    box.dispatchEvent(new Event("input"));
  }
  if (to) inputById(`chosen-${to.side}`).checked = true;
}

/** @param {Slot} slot */
function focusSlot({ side, index }) {
  const chips = byId(`track-${side}`).querySelectorAll("button");
  (chips[Math.max(0, Math.min(index, chips.length - 1))] ?? byId(`text-${side}`)).focus();
}

/**
 * @param {number} x
 * @param {number} y
 * @returns {Slot | undefined} where a chip that is dropped there goes
 */
function slotAt(x, y) {
  const side = SIDES.find((name) => document.elementFromPoint(x, y)?.closest(`#pipeline-${name}`));
  if (!side) return undefined;
  const boxes = [...byId(`track-${side}`).querySelectorAll(".chip:not(.lifted)")].map((chip) => chip.getBoundingClientRect());
  const index = boxes.findIndex((box) => y < box.bottom + 3 && x < box.left + box.width / 2 || y < box.top - 3 && box.top > boxes[0].top);
  return { side, index: index < 0 ? boxes.length : index };
}

/** @param {Slot | undefined} slot */
function markSlot(slot) {
  for (const marked of document.querySelectorAll(".before, .after, .target")) marked.classList.remove("before", "after", "target");
  if (!slot) return;
  const track = byId(`track-${slot.side}`);
  const chips = track.querySelectorAll(".chip:not(.lifted)");
  track.classList.add("target");
  (chips[slot.index] ?? chips[chips.length - 1])?.classList.add(slot.index < chips.length ? "before" : "after");
}

/**
 * @param {HTMLElement} chip
 * @param {string} step
 * @param {Slot | undefined} from
 * @param {(event: MouseEvent) => void} onClick
 */
function makeDraggable(chip, step, from, onClick) {
  let wasDragged = false;
  chip.addEventListener("click", (event) => (wasDragged && event.detail > 0) || onClick(event));
  chip.addEventListener("pointerdown", (start) => {
    if (start.button !== 0) return;
    /** @type {HTMLElement | undefined} */
    let ghost;
    const drag = new AbortController();
    wasDragged = false;
    document.addEventListener("pointermove", ({ clientX: x, clientY: y }) => {
      if (!ghost && Math.hypot(x - start.clientX, y - start.clientY) < DRAG_DISTANCE) return;
      ghost ??= html(document.body, "span", { class: "chip ghost" }, step);
      Object.assign(ghost.style, { left: `${x}px`, top: `${y}px` });
      wasDragged = true;
      chip.classList.add("lifted");
      markSlot(slotAt(x, y));
    }, drag);
    const finish = (/** @type {PointerEvent} */ { type, clientX, clientY }) => {
      const to = slotAt(clientX, clientY);
      drag.abort();
      ghost?.remove();
      markSlot(undefined);
      chip.classList.remove("lifted");
      if (wasDragged && type === "pointerup") moveStep(step, from, to);
    };
    document.addEventListener("pointerup", finish, drag);
    document.addEventListener("pointercancel", finish, drag);
  });
}

/**
 * @param {KeyboardEvent} event
 * @param {string} step
 * @param {Slot} slot
 */
function onChipKey(event, step, slot) {
  const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const next = { ...slot, index: Math.max(0, slot.index + (way ?? 0)) };
  if (event.key === "Delete" || event.key === "Backspace") moveStep(step, slot, undefined);
  else if (way && event.shiftKey) moveStep(step, slot, next);
  else if (!way) return;
  focusSlot(next);
  event.preventDefault();
}

/** @param {string} side */
function drawTrack(side) {
  const track = byId(`track-${side}`);
  track.replaceChildren();
  stepsOf(side).forEach((step, index) => {
    const slot = { side, index };
    const chip = html(track, "button", { type: "button", class: "chip", tabindex: index ? -1 : 0 }, step);
    const cross = html(chip, "i", { "aria-hidden": "true", title: "Take it out" });
    makeDraggable(chip, step, slot, (event) => event.target === cross && moveStep(step, slot, undefined));
    chip.addEventListener("keydown", (event) => onChipKey(event, step, slot));
  });
}

function setUpPipelines() {
  for (const side of SIDES) {
    inputById(`text-${side}`).addEventListener("input", () => drawTrack(side));
    for (const type of ["focusin", "click"]) {
      byId(`pipeline-${side}`).addEventListener(type, () => (inputById(`chosen-${side}`).checked = true));
    }
  }
  inputById("chosen-A").checked = true;
  const chips = [...byId("palette").querySelectorAll("button")];
  chips.forEach((chip, index) => {
    const step = chip.textContent ?? "";
    makeDraggable(chip, step, undefined, () => {
      moveStep(step, undefined, { side: inputById("chosen-B").checked ? "B" : "A", index: Infinity });
    });
    chip.tabIndex = index ? -1 : 0;
    chip.addEventListener("keydown", ({ key }) => chips[index + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)]?.focus());
  });
}
