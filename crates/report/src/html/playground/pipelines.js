// The two pipelines as rows of chips, for the pointer and the keyboard. The truth is the text of each.
/* global byId, inputById, html, menu */
/* exported SIDES, drawTrack, setUpPipelines */

/** @typedef {{ side: string, index: number }} Slot */

const SIDES = ["A", "B"];

/** A pointer that has moved fewer pixels is clicking. */
const DRAG_DISTANCE = 5;

/** A finger must rest on a chip for so many milliseconds to drag it. Otherwise it scrolls the page. */
const HOLD = 400;

/** Is told when a chip has changed the text of a pipeline. */
let onPipelineEdit = () => {};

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
    const steps = stepsOf(side);
    if (from?.side === side) steps.splice(from.index, 1);
    if (to?.side === side) steps.splice(to.index, 0, step);
    inputById(`text-${side}`).value = steps.join(",");
    drawTrack(side);
  }
  if (to) choose(to.side);
  onPipelineEdit();
}

/** @param {string} side the pipeline that the palette adds to from now on */
function choose(side) {
  inputById(`chosen-${side}`).checked = true;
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
 * @param {() => string} stepOf
 * @param {Slot | undefined} from
 * @param {(event: MouseEvent) => void} onClick
 */
function makeDraggable(chip, stepOf, from, onClick) {
  /** @type {HTMLElement | undefined} */
  let ghost;
  let wasDragged = false;
  chip.addEventListener("click", (event) => (wasDragged && event.detail > 0) || onClick(event));
  for (const type of ["touchmove", "contextmenu"]) chip.addEventListener(type, (event) => ghost && event.preventDefault(), { passive: false });
  chip.addEventListener("pointerdown", (start) => {
    if (start.button !== 0) return;
    const [drag, isFinger] = [new AbortController(), start.pointerType !== "mouse"];
    const carry = (/** @type {PointerEvent} */ { clientX: x, clientY: y }) => {
      ghost ??= html(document.body, "span", { class: "chip ghost" }, stepOf());
      Object.assign(ghost.style, { left: `${x}px`, top: `${y}px` });
      wasDragged = true;
      chip.classList.add("lifted");
      markSlot(slotAt(x, y));
    };
    const holdTimer = isFinger ? setTimeout(() => carry(start), HOLD) : 0;
    wasDragged = false;
    document.addEventListener("pointermove", (event) => {
      if (!ghost && Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < DRAG_DISTANCE) return;
      clearTimeout(holdTimer);
      if (ghost || !isFinger) carry(event);
    }, drag);
    const finish = (/** @type {PointerEvent} */ { type, clientX, clientY }) => {
      const to = slotAt(clientX, clientY);
      clearTimeout(holdTimer);
      drag.abort();
      ghost?.remove();
      ghost = undefined;
      markSlot(undefined);
      chip.classList.remove("lifted");
      // A finger slips too easily for a drop elsewhere to delete.
      if (wasDragged && type === "pointerup" && (to || !isFinger)) moveStep(stepOf(), from, to);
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

/**
 * Adds the box for the number that the pass `name` takes.
 * @param {Element} parent
 * @param {string} name
 * @param {string} value
 * @param {Slot} slot
 */
function addParameter(parent, name, value, { side, index }) {
  const { meaning, min, max } = menu.parameters[name];
  const words = `${name}: ${meaning}`;
  const attributes = { type: "number", min, max, value, placeholder: "auto", title: words, "aria-label": words };
  const box = /** @type {HTMLInputElement} */ (html(parent, "input", attributes));
  box.addEventListener("input", () => {
    inputById(`text-${side}`).value = stepsOf(side).with(index, box.value ? `${name}(${box.value})` : name).join(",");
    onPipelineEdit();
  });
}

/** @param {string} side */
function drawTrack(side) {
  const track = byId(`track-${side}`);
  track.replaceChildren();
  stepsOf(side).forEach((step, index) => {
    const [slot, stepOf] = [{ side, index }, () => stepsOf(side)[index]];
    const [, name = "", value = ""] = step.match(/^(\w+)(?:\((\d+)\))?$/) ?? [];
    const hasParameter = Object.hasOwn(menu.parameters, name);
    const parent = hasParameter ? html(track, "span", { class: "with-parameter" }) : track;
    const chip = html(parent, "button", { type: "button", class: "chip", tabindex: index ? -1 : 0 }, hasParameter ? name : step);
    const cross = html(chip, "i", { "aria-hidden": "true", title: "Take it out" });
    if (hasParameter) addParameter(parent, name, value, slot);
    makeDraggable(chip, stepOf, slot, (event) => event.target === cross && moveStep(stepOf(), slot, undefined));
    chip.addEventListener("keydown", (event) => onChipKey(event, stepOf(), slot));
  });
}

/** @param {() => void} onEdit is told when a chip has changed the text of a pipeline */
function setUpPipelines(onEdit) {
  onPipelineEdit = onEdit;
  for (const side of SIDES) {
    inputById(`text-${side}`).addEventListener("input", () => drawTrack(side));
    // The focus alone chooses nothing, since Tab has to pass through a pipeline on its way elsewhere.
    for (const type of ["input", "click"]) byId(`pipeline-${side}`).addEventListener(type, () => choose(side));
  }
  choose("A");
  for (const group of byId("palette").querySelectorAll("[role=group]")) {
    const chips = [...group.querySelectorAll("button")];
    chips.forEach((chip, index) => {
      const step = chip.textContent ?? "";
      makeDraggable(chip, () => step, undefined, () => {
        moveStep(step, undefined, { side: inputById("chosen-B").checked ? "B" : "A", index: Infinity });
      });
      chip.tabIndex = index ? -1 : 0;
      chip.addEventListener("keydown", ({ key }) => chips[index + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)]?.focus());
    });
  }
}
