// All that the user has chosen. It lives in the controls, and a copy of it in the page's address.
/* global inputById */
/* exported FIELDS, chosen, currentState, saveState, loadState, suggestedPipelines */

/** The control of each field, and what that starts as. */
const FIELDS = {
  source: ["source", ""],
  A: ["text-A", "cse,cp,dce"],
  B: ["text-B", "dce,cse,cp"],
  by: ["by", "size"],
  among: ["among", "best(all)"],
  graph: ["graph", ""],
  analysis: ["analysis", "lv"],
  solver: ["solver", ""],
};

/**
 * What whilec chooses until the user has: the live-out variables, the procedure on show, and the solver's step.
 * @type {{ live?: string, body?: string, step?: string }}
 */
const chosen = {};

/** @returns {Record<string, string | boolean | undefined>} */
function currentState() {
  const values = Object.entries(FIELDS).map(([name, [id]]) => [name, inputById(id).value]);
  return { ...Object.fromEntries(values), blocks: inputById("blocks").checked || undefined, ...chosen };
}

function saveState() {
  const given = Object.entries(currentState()).filter(([, value]) => value !== undefined);
  history.replaceState(null, "", `#${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`);
}

/**
 * @param {string} source
 * @returns {Record<string, string | undefined>} those that its comment says to compare, by side
 */
function suggestedPipelines(source) {
  return source.match(/^# Try: whilec compare \S+ '?(?<A>[a-z,()]+)'? '?(?<B>[a-z,()]+)/m)?.groups ?? {};
}

/** @param {string} source what to show if the address has no program */
function loadState(source) {
  const given = new URLSearchParams(location.hash.slice(1));
  /** @type {Record<string, string | undefined>} */
  const suggested = { source, ...suggestedPipelines(source) };
  for (const [name, [id, usual]] of Object.entries(FIELDS)) inputById(id).value = given.get(name) ?? suggested[name] ?? usual;
  inputById("blocks").checked = given.has("blocks");
  for (const name of /** @type {const} */ (["live", "body", "step"])) chosen[name] = given.get(name) ?? undefined;
}
