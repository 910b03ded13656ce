// Starts the playground, and keeps each of its panels in step with what the user has chosen.
/* global byId, inputById, html, Panel, paintSource, menu, FIELDS, chosen, currentSample, currentState, currentAddress,
   addressOfSample, showAddress, saveDraft, saveAddress, addressAtStart, replaceWork, canUndo, undo, onUndoKey,
   SIDES, drawTrack, setUpPipelines, showVerdict, showReading, showResults, showProofs, showGraph, showView */

/** How many milliseconds typing must rest before whilec is asked, and how many pass before it is tried again. */
const PAUSE = 150;
const RETRY = 2000;

let pauseTimer = 0;
let retryTimer = 0;

/** What the status line says of the user's last action. */
let message = "";

/** Whether the latest reading has found a program, and no error. */
let hasProgram = false;

/** The address of the user's own program, once a sample has replaced it. */
let ownWork = "";

/**
 * The search that the user has asked for: what B was at that time, and then its result.
 * @type {{ textOfB: string, found?: { pipeline: string, claim: string, command: string } } | undefined}
 */
let search;

/**
 * @param {PanelPlan} plan by default, it waits for the reader
 * @returns {Panel} one whose answer hangs on the program, besides the fields of its `plan`
 */
function panel(plan) {
  const fields = (/** @type {State} */ state) => ["source", "file", "live", ...plan.fields(state)];
  return new Panel({ isReady: () => reader.isFresh && hasProgram, ...plan, fields }, menu.isServed, update);
}

/** @type {Panel} */
const reader = panel({
  ask: "read",
  fields: () => [],
  parts: ["diagnostics", "form", "variables", "live-note"],
  isReady: () => true,
  show(reply) {
    hasProgram = reply.program !== undefined;
    showReading(reply);
  },
});
const optimizer = panel({
  ask: "run",
  fields: () => ["A", "B", "costs"],
  parts: ["costs-A", "costs-B", "verdict-A", "verdict-B", "comparison", "passes"],
  show(reply) {
    showResults(reply);
    prover.forget();
  },
});
const prover = panel({ ask: "verify", fields: () => ["A", "B", "costs"], parts: [], isReady: () => optimizer.isFresh, show: showProofs });
const searcher = panel({
  ask: "best",
  fields: () => ["by", "among", "limit"],
  parts: [],
  isWanted: () => search !== undefined,
  show(found) {
    if (!search) return;
    search.found = found;
    if (inputById("text-B").value === search.textOfB) putIntoB(found.pipeline);
  },
});

/** Those that have a section of their own, by its name. */
const sections = {
  flow: panel({
    ask: "flow",
    fields: ({ graph }) => ["graph", String(graph), "body", "analysis", "solver", "blocks", "empty"],
    parts: ["flow-answer"],
    show: showGraph,
  }),
  run: panel({
    ask: "execute",
    fields: () => ["A", "B", "values", "input", "arguments"],
    parts: ["run-answer"],
    isWanted: ({ showsRun }) => Boolean(showsRun),
    show: (reply) => showSection("run", reply),
  }),
  why: panel({
    ask: "why",
    fields: () => ["A", "B", "why"],
    parts: ["why-answer"],
    isWanted: ({ showsWhy }) => Boolean(showsWhy) && !byId("open-why").hidden,
    isReady: () => optimizer.isFresh,
    show: (reply) => showSection("why", reply),
  }),
  plot: panel({
    ask: "plot",
    fields: ({ plot }) => ["plot", "among", ...(plot === "sample" ? ["by"] : [])],
    parts: ["plot-answer"],
    isWanted: ({ plot }) => Boolean(plot),
    show: (reply) => showSection("plot", reply),
  }),
};

/** Each comes after those that it waits for. */
const panels = [reader, optimizer, prover, searcher, ...Object.values(sections)];

/**
 * @param {string} name
 * @param {{ html: string, command: string }} reply
 */
function showSection(name, reply) {
  showView(name, reply);
  // The focus is still where opening it has put it, so the user is waiting for this.
  if (document.activeElement === byId(`close-${name}`)) byId(name).scrollIntoView({ block: "nearest" });
}

/** Brings the page in line with the state and with the answers so far. */
function update() {
  const state = currentState();
  state.file = currentSample()?.file;
  for (const own of panels) own.follow(state, pauseTimer === 0);
  showControls(state);
  showSearch();
  showActivity();
  if (!retryTimer && panels.some(({ problem }) => problem?.isUnreachable)) {
    retryTimer = setTimeout(() => {
      retryTimer = 0;
      retry(({ isUnreachable }) => isUnreachable);
    }, RETRY);
  }
}

/** @param {(problem: Problem) => boolean | undefined} isPassing */
function retry(isPassing) {
  for (const own of panels) if (own.problem && isPassing(own.problem)) own.problem = undefined;
  update();
}

/** @param {State} state */
function showControls(state) {
  const sample = currentSample();
  inputById("samples").value = String(sample ? menu.samples.indexOf(sample) : -1);
  byId("own-work").hidden = sample !== undefined && !ownWork;
  byId("undo").hidden = !canUndo();
  byId("within").textContent = state.limit ? `within ${state.limit}` : "";
  byId("empty").parentElement?.toggleAttribute("hidden", state.analysis !== "rd");
  for (const name of /** @type {const} */ (["run", "why", "plot"])) byId(name).hidden = !sections[name].plan.isWanted?.(state);
  for (const [name, { problem }] of Object.entries(sections)) {
    byId(`${name}-problem`).textContent = problem && !problem.isUnreachable ? `No answer: ${problem.error}` : "";
  }
  for (const point of byId("plot").querySelectorAll("[data-pipeline]")) {
    point.setAttribute("aria-pressed", String(point.getAttribute("data-pipeline") === state.B));
  }
  for (const side of prover.problem ? SIDES : []) {
    const verdict = byId(`verdict-${side}`);
    if (!verdict.matches(".refuted")) showVerdict(verdict, "", `not proved: ${prover.problem?.error}`);
  }
}

/** The claim is made of B only while B is what was found. */
function showSearch() {
  const found = searcher.isFresh ? search?.found : undefined;
  const isInB = found?.pipeline === inputById("text-B").value;
  byId("found").hidden = !found;
  byId("take").hidden = isInB;
  say("claim", !found ? "" : isInB ? `B is now ${found.claim}.` : `${found.pipeline} gives ${found.claim}.`);
  byId("best-command").textContent = found?.command ?? "";
}

/**
 * A screen reader speaks each time that a live region is written, so it is left alone if it says the same.
 * @param {string} id
 * @param {string} words
 */
function say(id, words) {
  if (byId(id).textContent !== words) byId(id).textContent = words;
}

/** @returns {string} why answers are missing, if any is */
function obstacle() {
  const lost = panels.find(({ problem }) => problem?.isUnreachable)?.problem;
  const failed = reader.problem ?? optimizer.problem;
  if (panels.some(({ channel }) => channel.isSilent)) return "`whilec play` does not answer; is it paused? The page waits for it.";
  if (lost) return `No answer: ${lost.error}`;
  if (failed) return failed.isCancelled ? "Cancelled. The results are from before." : `No result: ${failed.error}`;
  if (reader.isFresh && !hasProgram) return "The results wait until the error is mended.";
  return searcher.problem ? `No order was found: ${searcher.problem.error}` : "";
}

function showActivity() {
  const busy = panels.filter(({ channel }) => channel.isBusy);
  const slow = busy.find(({ channel }) => channel.progress);
  const [done, total] = slow?.channel.progress ?? [0, 0];
  const words = slow === searcher ? `${done} programs tried, of ${total} in sight` : `${Math.floor((100 * done) / total)}%`;
  byId("progress-words").textContent = total ? words : "";
  if (total) byId("progress").setAttribute("value", String(done / total));
  else byId("progress").removeAttribute("value");
  byId("busy").hidden = !busy.length;
  byId("work").setAttribute("aria-busy", String(busy.length > 0 || pauseTimer !== 0));
  byId("resume").hidden = !panels.some(({ problem }) => problem?.isCancelled);
  say("status", obstacle() || message);
}

/** Old answers are dimmed at once. New ones are asked for when the user rests. */
function onChange() {
  message = "";
  saveDraft();
  clearTimeout(pauseTimer);
  pauseTimer = setTimeout(() => {
    pauseTimer = 0;
    update();
    saveAddress();
  }, PAUSE);
  update();
}

/** After the controls have been set from an address. */
function onNewWork() {
  search = undefined;
  paintSource();
  SIDES.forEach(drawTrack);
  inputById("live").value = chosen.live ?? "";
  for (const own of [reader, sections.flow]) own.forget();
  onChange();
}

/** @param {string} index that of a sample, or -1 for the user's own program */
function pickSample(index) {
  const sample = menu.samples[Number(index)];
  if (!currentSample()) ownWork = currentAddress();
  const { showsRun, showsWhy, plot } = chosen;
  replaceWork("sample", () => {
    showAddress(sample ? addressOfSample(sample) : ownWork);
    Object.assign(chosen, { showsRun, showsWhy, plot });
  });
  onNewWork();
}

/** @param {string} pipeline */
function putIntoB(pipeline) {
  replaceWork("B", () => (inputById("text-B").value = pipeline));
  drawTrack("B");
  onChange();
}

function findBest() {
  search = { textOfB: inputById("text-B").value };
  searcher.forget();
  searcher.problem = undefined;
  onChange();
}

function cancelAll() {
  if (searcher.channel.isBusy) search = undefined;
  for (const own of panels) own.cancel();
  message = "Cancelled.";
  update();
}

/**
 * @param {keyof typeof sections} name
 * @param {typeof chosen} choice what opens it
 */
function openSection(name, choice) {
  Object.assign(chosen, choice);
  sections[name].problem = undefined;
  onChange();
  byId(name).scrollIntoView({ block: "nearest" });
  byId(`close-${name}`).focus({ preventScroll: true });
}

/**
 * @param {keyof typeof chosen} field what keeps it open
 * @param {string} opener the id of the button that gets the focus back
 */
function closeSection(field, opener) {
  chosen[field] = undefined;
  onChange();
  byId(opener).focus();
}

async function copyLink() {
  saveAddress();
  const isCopied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
  message = isCopied ? "The link is copied." : "The link is in the address bar.";
  update();
}

function listenToFields() {
  /** @type {(ids: string[], listener: (value: string) => void) => void} */
  const on = (ids, listener) => ids.forEach((id) => byId(id).addEventListener("input", () => listener(inputById(id).value)));
  on(["samples"], pickSample);
  on(["source"], paintSource);
  on(["live"], (live) => (chosen.live = live));
  on(["body"], (body) => (chosen.body = body));
  on(["step"], (step) => (chosen.step = step === inputById("step").max ? undefined : step));
  on(["source", "live", "graph", "body", "analysis", "solver", "blocks", "empty"], () => (chosen.step = undefined));
  on(["source", "live", "by", "among", "limit"], () => (search = undefined));
  on(["by", "limit"], (value) => (inputById("costs").checked ||= /regs|cycles/.test(value)));
  on([...Object.values(FIELDS).map(([id]) => id), "live", "body", "step"], onChange);
}

function listenToButtons() {
  const actions = {
    "best": findBest,
    "take": () => search?.found && putIntoB(search.found.pipeline),
    "cancel": cancelAll,
    "resume": () => {
      message = "";
      retry(({ isCancelled }) => isCancelled);
    },
    "share": copyLink,
    "undo": undo,
    "open-run": () => openSection("run", { showsRun: "true" }),
    "open-why": () => openSection("why", { showsWhy: "true" }),
    "open-sample": () => openSection("plot", { plot: "sample" }),
    "open-frontier": () => openSection("plot", { plot: "frontier" }),
    "close-run": () => closeSection("showsRun", "open-run"),
    "close-why": () => closeSection("showsWhy", "open-why"),
    "close-plot": () => closeSection("plot", "best"),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
  byId("plot").addEventListener("click", ({ target }) => {
    const pipeline = target instanceof Element && target.closest("[data-pipeline]")?.getAttribute("data-pipeline");
    if (pipeline) putIntoB(pipeline);
  });
}

function startPlayground() {
  html(byId("samples"), "option", { value: -1, id: "own-work" }, "your own");
  menu.samples.forEach(({ name }, value) => html(byId("samples"), "option", { value }, name));
  for (const { name, title } of menu.analyses) html(byId("analysis"), "option", { value: name }, `${name}: ${title}`);
  html(byId("analysis"), "option", { value: "" }, "no analysis");
  setUpPipelines(onChange);
  listenToFields();
  listenToButtons();
  document.addEventListener("keydown", onUndoKey);
  addEventListener("popstate", () => {
    showAddress(location.hash);
    onNewWork();
  });
  showAddress(addressAtStart());
  onNewWork();
}

startPlayground();
