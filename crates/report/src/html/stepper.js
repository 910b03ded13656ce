// The flow graph with the facts of an analysis, at any step of its solver.
/* global byId, inputById, addTabStops, drawFlow, roomFor */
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
 * @typedef {{ title: string, omitted?: string, items?: Item[], views?: Record<string, View> }} Flow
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
  const versions = view.facts.map((facts) => [facts, start]);
  for (const { node, facts } of steps) versions[node].push(facts);
  const rooms = versions.map(roomFor);

  const [slider, canvas] = [inputById("step"), byId("flow")];
  slider.max = String(steps.length + 1);
  slider.value = String(Math.min(step, steps.length + 1));
  byId("stepper").hidden = !steps.length;
  byId("flow-note").textContent = flow.omitted ?? view.caption?.join("\n") ?? "";
  drawStep = () => {
    const done = Number(slider.value);
    const [latest, isSolved] = [steps[done - 1], done > steps.length];
    const facts = isSolved ? view.facts : view.facts.map(() => start);
    if (!isSolved) for (const earlier of steps.slice(0, done)) facts[earlier.node] = earlier.facts;
    drawFlow(canvas, flow.items ?? [], (node) => (
      { facts: facts[node], room: rooms[node], changed: latest?.node === node ? latest.changed : undefined }));
    addTabStops(canvas.parentElement ?? canvas);
    byId("step-words").textContent = stepWords(view, done);
    byId("step-equations").textContent = view.equations?.[latest?.node]?.join("\n") ?? "";
  };
  drawStep();
}

/** Scrolls the drawing, but not the page, to the block that the solver is at. */
function followSolver() {
  const [frame, block] = [byId("flow").parentElement, document.querySelector("#flow .current")];
  if (!frame || !block) return;
  const [outer, inner] = [frame.getBoundingClientRect(), block.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) frame.scrollTop += (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
  if (inner.left < outer.left || inner.right > outer.right) frame.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
}

function setUpStepper() {
  const slider = inputById("step");
  slider.addEventListener("input", () => {
    drawStep();
    followSolver();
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
