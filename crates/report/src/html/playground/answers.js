// Puts the replies of whilec on the page. Where a reply is HTML, whilec has escaped the program's text.
/* global byId, inputById, html, addTabStops, centreOn, showFlow, showDiagnostics, SIDES, chosen */
/* exported showVerdict, showReading, showResults, showProofs, showGraph, showView */

/**
 * @typedef {Record<string, number>} Costs
 * @typedef {{ form: string, live: string, note: string, reads: boolean, variables: { name: string, isLive: boolean }[] }} ProgramFacts
 * @typedef {{ error?: string, isProved?: boolean, words?: string, doubts?: Record<string, string | null> }} Proof
 */

/**
 * @param {Element} element
 * @param {string} kind
 * @param {string} words
 */
function showVerdict(element, kind, words) {
  for (const own of ["proved", "unknown", "refuted"]) element.classList.toggle(own, own === kind);
  element.textContent = words;
}

/** @param {ProgramFacts["variables"]} variables */
function showVariables(variables) {
  const [box, list] = [inputById("live"), byId("variables")];
  const focused = [...list.children].findIndex((button) => button === document.activeElement);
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

/** @param {{ diagnostics: Diagnostic[], program?: ProgramFacts }} reply */
function showReading({ diagnostics, program }) {
  showDiagnostics(diagnostics);
  showVariables(program?.variables ?? []);
  byId("form").textContent = program?.form ?? "";
  byId("live-note").textContent = program?.note ?? "";
  const box = inputById("live");
  box.value = program?.live ?? chosen.live ?? box.value;
  if (!program) return;
  const isBril = program.form === "Bril";
  box.disabled = isBril;
  for (const [id, isUsed] of Object.entries({ values: !isBril, input: program.reads, arguments: isBril })) {
    byId(id).parentElement?.toggleAttribute("hidden", !isUsed);
  }
}

/**
 * @param {Element} line
 * @param {Costs} costs
 * @param {Costs} input
 */
function showCosts(line, costs, input) {
  for (const [name, before] of Object.entries(input)) {
    const change = costs[name] - before;
    const figure = html(line, "span", {}, `${name} `);
    html(figure, "b", {}, String(costs[name]));
    if (change) html(figure, "small", { class: change < 0 ? "less" : "more" }, ` ${change < 0 ? "−" : "+"}${Math.abs(change)}`);
  }
}

/** @param {any} reply */
function showResults(reply) {
  for (const side of SIDES) {
    const { error, passes = "" } = reply[side];
    byId(`costs-${side}`).replaceChildren();
    if (!error) showCosts(byId(`costs-${side}`), reply[side], reply.input);
    showVerdict(byId(`verdict-${side}`), error ? "refuted" : "", error ?? "proving…");
    byId(`passes-${side}`).innerHTML = passes;
  }
  byId("difference").innerHTML = reply.difference;
  byId("findings").textContent = reply.findings;
  byId("open-why").hidden = !reply.differ;
  byId("runs").textContent = reply.difference && `Steps and ops are from ${reply.runs}.`;
  byId("results-command").textContent = reply.command;
  for (const id of ["comparison", "passes"]) addTabStops(byId(id));
}

/** @param {Record<string, Proof>} reply */
function showProofs(reply) {
  for (const side of SIDES) {
    const { error, isProved, words = "", doubts = {} } = reply[side];
    showVerdict(byId(`verdict-${side}`), error ? "refuted" : isProved ? "proved" : "unknown", error ?? words);
    for (const [number, doubt] of Object.entries(doubts)) {
      const [badge, reason] = byId(`passes-${side}`).querySelectorAll(`[data-number="${number}"] :is(.verdict, .doubt)`);
      if (!badge) continue;
      showVerdict(badge, doubt ? "unknown" : "proved", doubt ? "unknown" : "proved");
      reason.textContent = doubt;
    }
  }
}

/** @param {{ bodies: string[], body: string, flow: Flow, command: string }} reply */
function showGraph({ bodies, body, flow, command }) {
  const select = inputById("body");
  select.replaceChildren();
  for (const name of bodies) html(select, "option", {}, name);
  select.value = body;
  select.parentElement?.toggleAttribute("hidden", bodies.length < 2);
  byId("flow-command").textContent = command;
  showFlow(flow, inputById("analysis").value, Number(chosen.step ?? Infinity) || 0);
}

/**
 * @param {string} name that of the section
 * @param {{ html: string, command: string }} reply
 */
function showView(name, reply) {
  const view = byId(`${name}-view`);
  view.innerHTML = reply.html;
  byId(`${name}-command`).textContent = reply.command;
  addTabStops(view);
  centreOn(view.querySelector("[data-pipeline]"));
}
