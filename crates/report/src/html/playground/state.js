// All that the user has chosen. It lives in the controls, and can be written as the part of an address after its `#`.
/* global inputById, pageData, sourceBox */
/* exported menu, FIELDS, chosen, currentSample, currentState, currentAddress, addressOfSample, showAddress */

/**
 * @typedef {{ name: string, file: string, text: string, lesson: string }} Sample
 * @typedef {{ meaning: string, min: number, max: number }} Parameter
 * @typedef {Record<string, string | boolean | undefined>} State
 */

/** @type {{ samples: Sample[], analyses: { name: string, title: string }[], parameters: Record<string, Parameter>, isServed: boolean }} */
const menu = pageData();
// A text area has only one kind of line end.
for (const sample of menu.samples) sample.text = sample.text.replace(/\r\n?/g, "\n");

/** The control of each field, and what that starts as. */
const FIELDS = {
  source: ["source", ""],
  A: ["text-A", "cse,cp,dce"],
  B: ["text-B", "dce,cse,cp"],
  by: ["by", "size"],
  among: ["among", "best(all)"],
  limit: ["limit", ""],
  costs: ["costs", ""],
  why: ["why-by", "steps"],
  values: ["values", ""],
  input: ["input", ""],
  arguments: ["arguments", ""],
  graph: ["graph", ""],
  analysis: ["analysis", "lv"],
  solver: ["solver", ""],
  blocks: ["blocks", ""],
  empty: ["empty", ""],
};

/**
 * The fields that have no value until the user acts: the live-out variables, the procedure on show, the solver's
 * step, the plot on show, and whether the runs and the causes are.
 */
const OPTIONAL_FIELDS = /** @type {const} */ (["live", "body", "step", "plot", "showsRun", "showsWhy"]);

/** @type {Partial<Record<typeof OPTIONAL_FIELDS[number], string>>} */
const chosen = {};

/** @returns {Sample | undefined} the one that the editor has, unchanged */
function currentSample() {
  const source = sourceBox.value;
  return menu.samples.find(({ text }) => text === source);
}

/** @returns {State} */
function currentState() {
  /** @type {State} */
  const state = {};
  for (const [name, [id]] of Object.entries(FIELDS)) {
    const control = inputById(id);
    state[name] = control.type === "checkbox" ? control.checked || undefined : control.value;
  }
  return { ...state, ...chosen };
}

/** @returns {string} */
function currentAddress() {
  const given = Object.entries(currentState()).filter(([, value]) => value !== undefined);
  return `#${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
}

/**
 * @param {Sample} sample
 * @returns {string}
 */
function addressOfSample({ text, lesson }) {
  return `#${lesson}&${new URLSearchParams({ source: text })}`;
}

/** @param {string} address if it has no program, what it leaves open is taken from the first sample */
function showAddress(address) {
  let given = new URLSearchParams(address.slice(1));
  if (!given.has("source")) given = new URLSearchParams(`${given}&${addressOfSample(menu.samples[0]).slice(1)}`);
  for (const [name, [id, usual]] of Object.entries(FIELDS)) {
    const control = inputById(id);
    if (control.type === "checkbox") control.checked = given.has(name);
    else control.value = given.get(name) ?? usual;
    // A menu has no value if it is given one that it does not offer.
    if (control instanceof HTMLSelectElement && control.selectedIndex < 0) control.value = usual;
  }
  for (const name of OPTIONAL_FIELDS) chosen[name] = given.get(name) ?? undefined;
}
