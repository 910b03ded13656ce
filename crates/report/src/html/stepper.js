// The flow graph with the facts of an analysis, at any step of its solver.
/* global byId, inputById, centreOn, addTabStops, drawFlow, fitLinesTo, wrapFacts, roomFor */
/* exported showFlow */

/**
 * @typedef {{ node: number, facts: Facts, changed: boolean[], words: string }} Step
 *
 * @typedef {object} View
 * @property {Facts[]} facts the solution, for each node
 * @property {string[]} [caption]
 * @property {Facts} [start] what each node has before the first step
 * @property {Step[]} [steps]
 * @property {number} [stepsLeftOut]
 * @property {string[][]} [equations] for each node
 *
 * @typedef {{ title: string, omitted?: string, items?: Item[], end?: string, views?: Record<string, View> }} Flow
 */

/** Draws the graph on show as it is after the step that the slider is at. */
let drawStep = () => {};

/**
 * @param {View} view
 * @param {number} done how many steps have been made. One more than there are is the solution.
 * @returns {string}
 */
function stepWords({ steps = [], stepsLeftOut = 0 }, done) {
  const count = steps.length + stepsLeftOut;
  if (done === 0) return "Before the first step, every state is the bottom of the lattice.";
  if (done <= steps.length) return `Step ${done} of ${count}, ${steps[done - 1].words}`;
  return `The fixed point, after ${count} ${count === 1 ? "step" : "steps"}${stepsLeftOut ? `, of which the last ${stepsLeftOut} cannot be shown` : ""}.`;
}

/**
 * @param {Flow} flow
 * @param {string} analysis
 * @param {number} [step] by default, the solution
 */
function showFlow(flow, analysis, step = Infinity) {
  const view = flow.views?.[analysis] ?? { facts: [] };
  const { steps = [], start = [[], []] } = view;
  const [slider, canvas] = [inputById("step"), byId("flow")];
  fitLinesTo(canvas.parentElement?.clientWidth ?? Infinity);
  /** For each node: its facts at the start, after each step that it has, and in the solution. */
  const versions = view.facts.map(() => [start]);
  for (const { node, facts } of steps) versions[node].push(facts);
  view.facts.forEach((facts, node) => versions[node].push(facts));
  /** @type {(own: Facts[], isWhole: boolean) => { versions: Facts[], room: Room }} */
  const layOut = (own, isWhole) => {
    const fitted = own.map((facts) => wrapFacts(facts, isWhole));
    return { versions: fitted, room: roomFor(fitted) };
  };
  const layouts = versions.map((own) => layOut(own, false));
  /** @param {number} node */
  const unfold = (node) => {
    layouts[node] = layOut(versions[node], true);
    drawStep();
    /** @type {NodeListOf<SVGElement>} */ (canvas.querySelectorAll(".block"))[node].focus({ preventScroll: true });
  };

  slider.max = String(steps.length + 1);
  slider.value = String(Math.min(step, steps.length + 1));
  byId("stepper").hidden = !steps.length;
  byId("flow-note").textContent = flow.omitted ?? view.caption?.join("\n") ?? "";
  drawStep = () => {
    const done = Number(slider.value);
    const [latest, isSolved] = [steps[done - 1], done > steps.length];
    const visits = versions.map(() => 0);
    for (const { node } of steps.slice(0, done)) visits[node]++;
    drawFlow(canvas, flow, (node) => ({
      facts: layouts[node]?.versions.at(isSolved ? -1 : visits[node]),
      room: layouts[node]?.room,
      changed: latest?.node === node ? latest.changed : undefined,
      unfold: () => unfold(node),
    }));
    addTabStops(canvas.parentElement ?? canvas);
    byId("step-words").textContent = stepWords(view, done);
    byId("step-equations").textContent = view.equations?.[latest?.node]?.join("\n") ?? "";
  };
  drawStep();
  centreOn(canvas);
  followSolver();
}

/** Scrolls the drawing, but not the page, to the block that the solver is at. */
function followSolver() {
  const [frame, block] = [byId("flow").parentElement, document.querySelector("#flow .current")];
  if (!frame || !block) return;
  const [outer, inner] = [frame.getBoundingClientRect(), block.getBoundingClientRect()];
  // Part of the frame may be outside the window.
  const isInWindow = outer.top < innerHeight && outer.bottom > 0;
  const [top, bottom] = isInWindow ? [Math.max(outer.top, 0), Math.min(outer.bottom, innerHeight)] : [outer.top, outer.bottom];
  if (inner.top < top || inner.bottom > bottom) frame.scrollTop += (inner.top + inner.bottom - top - bottom) / 2;
  if (inner.left < outer.left || inner.right > outer.right) centreOn(block);
}

function setUpStepper() {
  const slider = inputById("step");
  slider.addEventListener("input", () => {
    drawStep();
    followSolver();
    // The page moves for what the frame cannot show. Firefox's `scrollIntoView` would go to the top of the drawing.
    const { top = 0, bottom = 0 } = document.querySelector("#flow .current")?.getBoundingClientRect() ?? {};
    scrollBy(0, Math.min(top, Math.max(0, bottom - innerHeight)));
  });
  for (const [id, change] of Object.entries({ "step-first": -1e9, "step-back": -1, "step-on": 1, "step-last": 1e9 })) {
    byId(id).addEventListener("click", () => {
      // From the solution, one more step starts again.
      slider.value = String(change === 1 && slider.value === slider.max ? 1 : Number(slider.value) + change);
      slider.dispatchEvent(new Event("input"));
    });
  }
}

setUpStepper();
