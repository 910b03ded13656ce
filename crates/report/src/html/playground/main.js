// Starts the playground, and asks whilec again whenever something changes.
/* global byId, inputById, html, pageData, addTabStops, showFlow, Channel, sourceBox, paintSource, showDiagnostics,
   SIDES, drawTrack, setUpPipelines, FIELDS, chosen, currentState, saveState, loadState, suggestedPipelines */

/**
 * @typedef {{ size: number, steps: number, ops: number }} Costs
 * @typedef {{ form: string, live: string, note: string, variables: { name: string, isLive: boolean }[] }} Reading
 */

/** @type {{ samples: { name: string, text: string }[], analyses: { name: string, title: string }[], isServed: boolean }} */
const menu = pageData();

/** How many milliseconds typing must rest before whilec is asked. */
const PAUSE = 150;

const [reader, runner, prover, drawer, searcher] = Array.from({ length: 5 }, () => new Channel(menu.isServed, showBusy));
const channels = [reader, runner, prover, drawer, searcher];

/** @type {Set<() => Promise<void>>} */
const due = new Set();
let pauseTimer = 0;

function showBusy() {
  const isBusy = channels.some((channel) => channel.isBusy);
  byId("busy").hidden = !isBusy;
  byId("work").setAttribute("aria-busy", String(isBusy || pauseTimer !== 0));
}

/** @param {(() => Promise<void>)[]} updates */
function soon(...updates) {
  for (const update of updates) due.add(update);
  clearTimeout(pauseTimer);
  pauseTimer = setTimeout(() => {
    pauseTimer = 0;
    saveState();
    for (const update of due.has(updateAll) ? [updateAll] : due) update();
    due.clear();
    showBusy();
  }, PAUSE);
  showBusy();
}

/**
 * @param {Channel} channel
 * @param {string} ask
 */
function question(channel, ask) {
  return channel.ask({ ask, ...currentState() });
}

/**
 * @param {Element} element
 * @param {string} kind
 * @param {string} words
 */
function showVerdict(element, kind, words) {
  element.className = `verdict ${kind}`;
  element.textContent = words;
}

/** @param {string} reason why the results on show are not those of the program */
function markStale(reason) {
  byId("work").classList.add("stale");
  byId("status").textContent = reason;
  for (const side of SIDES) showVerdict(byId(`verdict-${side}`), "", "");
}

/** @param {Reading} reading */
function showLiveOut({ form, live, note, variables }) {
  const [box, list] = [inputById("live"), byId("variables")];
  const focused = [...list.children].findIndex((button) => button === document.activeElement);
  byId("form").textContent = form;
  byId("live-note").textContent = note;
  box.disabled = form === "Bril";
  if (box !== document.activeElement) box.value = live;
  list.replaceChildren();
  variables.forEach((variable, index) => {
    const button = html(list, "button", { type: "button", "aria-pressed": String(variable.isLive) }, variable.name);
    button.addEventListener("click", () => {
      button.setAttribute("aria-pressed", String((variable.isLive = !variable.isLive)));
      box.value = variables.filter(({ isLive }) => isLive).map(({ name }) => name).join(", ");
      box.dispatchEvent(new Event("input"));
    });
    if (index === focused) button.focus();
  });
}

async function updateAll() {
  const reply = await question(reader, "read");
  if (!reply) return;
  showDiagnostics(reply.error ? [{ severity: "error", message: reply.error }] : reply.diagnostics);
  if (!reply.program) return markStale("The results wait until the error is mended.");
  showLiveOut(reply.program);
  await Promise.all([updateResults(), updateFlow()]);
}

/**
 * @param {string} side
 * @param {Costs & { passes?: string, error?: string }} result
 * @param {Costs} input
 */
function showResult(side, result, input) {
  const [costs, passes] = [byId(`costs-${side}`), byId(`passes-${side}`)];
  costs.replaceChildren();
  for (const name of result.error ? [] : /** @type {const} */ (["size", "steps", "ops"])) {
    const change = result[name] - input[name];
    const figure = html(costs, "span", {}, `${name} `);
    html(figure, "b", {}, String(result[name]));
    if (change) html(figure, "small", { class: change < 0 ? "less" : "more" }, ` ${change < 0 ? "−" : "+"}${Math.abs(change)}`);
  }
  showVerdict(byId(`verdict-${side}`), result.error ? "refuted" : "", result.error ?? "proving…");
  // whilec has escaped the program's text.
  passes.innerHTML = result.passes ?? "";
}

async function updateResults() {
  prover.cancel();
  const reply = await question(runner, "run");
  if (!reply) return;
  if (reply.error) return markStale(`No result: ${reply.error}.`);
  if (byId("work").classList.contains("stale")) byId("status").textContent = "";
  byId("work").classList.remove("stale");
  for (const side of SIDES) showResult(side, reply[side], reply.input);
  byId("difference").innerHTML = reply.difference;
  byId("findings").textContent = `${reply.areSame ? "are the same program" : "differ"}. Steps and ops are from ${reply.runs}.`;
  addTabStops(byId("results"));

  const verdicts = await question(prover, "verify");
  for (const side of verdicts ? SIDES : []) {
    const { error = verdicts.error, isProved, words, doubts = {} } = verdicts[side] ?? {};
    showVerdict(byId(`verdict-${side}`), verdicts.error ? "unknown" : error ? "refuted" : isProved ? "proved" : "unknown", error ?? words);
    for (const [number, doubt] of Object.entries(doubts)) {
      const [badge, reason] = byId(`passes-${side}`).querySelectorAll(`[data-number="${number}"] :is(.verdict, .doubt)`);
      if (!badge) continue;
      showVerdict(badge, doubt ? "unknown" : "proved", doubt ? "unknown" : "proved");
      reason.textContent = doubt;
    }
  }
}

async function updateFlow() {
  const reply = await question(drawer, "flow");
  if (!reply) return;
  const bodies = inputById("body");
  bodies.replaceChildren();
  for (const name of reply.bodies ?? []) html(bodies, "option", {}, name);
  bodies.value = reply.body;
  bodies.parentElement?.toggleAttribute("hidden", bodies.children.length < 2);
  showFlow(reply.flow ?? { title: "", omitted: reply.error }, inputById("analysis").value, Number(chosen.step ?? Infinity) || 0);
}

async function findBest() {
  byId("status").textContent = "Searching…";
  const reply = await question(searcher, "best");
  if (!reply) return;
  byId("status").textContent = reply.error ? `No order was found: ${reply.error}.` : `B is now ${reply.claim}.`;
  if (reply.error) return;
  inputById("text-B").value = reply.pipeline;
  inputById("text-B").dispatchEvent(new Event("input"));
}

function cancelAll() {
  const lacksResults = reader.isBusy || runner.isBusy;
  if (prover.isBusy) for (const side of SIDES) showVerdict(byId(`verdict-${side}`), "", "not proved, since that was cancelled");
  for (const channel of channels) channel.cancel();
  byId("status").textContent = "Cancelled.";
  if (lacksResults) markStale("Cancelled. The results are from before.");
}

/** Stops all work, since it is on a program that is no more. */
function onProgramChange() {
  for (const channel of channels) channel.cancel();
  byId("status").textContent = "";
  chosen.step = undefined;
  paintSource();
  inputById("samples").value = String(menu.samples.findIndex(({ text }) => text === sourceBox.value));
  soon(updateAll);
}

function showAddress() {
  loadState(menu.samples[0].text);
  const { step } = chosen;
  SIDES.forEach(drawTrack);
  onProgramChange();
  chosen.step = step;
}

async function copyLink() {
  saveState();
  const isCopied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
  byId("status").textContent = isCopied ? "The link is copied." : "The link is in the address bar.";
}

function startPlayground() {
  /** @type {(id: string, listener: (value: string) => void, type?: string) => void} */
  const on = (id, listener, type = "input") => byId(id).addEventListener(type, () => listener(inputById(id).value));
  html(byId("samples"), "option", { value: -1, hidden: "" }, "your own");
  menu.samples.forEach(({ name }, value) => html(byId("samples"), "option", { value }, name));
  for (const { name, title } of menu.analyses) html(byId("analysis"), "option", { value: name }, `${name}: ${title}`);
  html(byId("analysis"), "option", { value: "" }, "no analysis");
  setUpPipelines();

  on("source", onProgramChange);
  on("samples", (index) => {
    sourceBox.value = menu.samples[Number(index)].text;
    chosen.live = chosen.body = undefined;
    for (const [side, pipeline] of Object.entries(suggestedPipelines(sourceBox.value))) inputById(`text-${side}`).value = pipeline ?? "";
    SIDES.forEach(drawTrack);
    onProgramChange();
  });
  on("live", (live) => {
    chosen.live = live;
    onProgramChange();
  });
  for (const side of SIDES) on(`text-${side}`, () => soon(updateResults, ...(inputById("graph").value === side ? [updateFlow] : [])));
  on("body", (body) => (chosen.body = body));
  for (const id of ["graph", "body", "analysis", "solver", "blocks"]) {
    on(id, () => {
      chosen.step = undefined;
      soon(updateFlow);
    });
  }
  on("step", (step) => {
    chosen.step = step === inputById("step").max ? undefined : step;
    soon();
  });
  for (const [id] of [FIELDS.by, FIELDS.among]) on(id, () => soon());
  on("best", findBest, "click");
  on("cancel", cancelAll, "click");
  on("share", copyLink, "click");
  addEventListener("hashchange", showAddress);
  showAddress();
}

startPlayground();
