// The editor: a plain text area over a coloured copy of its text.
/* global byId, html */
/* exported sourceBox, paintSource, showDiagnostics */

/**
 * @typedef {object} Diagnostic
 * @property {string} severity
 * @property {string} message
 * @property {string | null} [help]
 * @property {{ range: number[], line: number, pointer: string }} [place]
 */

/** A longer text gets no colours. */
const MAX_COLOURED = 30000;

const KEYWORDS = "if|then|else|elif|fi|while|do|od|repeat|until|for|to|skip|nop|read|print|goto|ifFalse|break|continue|return|"
  + "proc|fun|is|val|res|var|array|begin|end|call|param|assert|assume|and|or|not|true|false";
const BRIL_KEYWORDS = "const|id|add|sub|mul|div|eq|lt|gt|le|ge|not|and|or|jmp|br|call|ret|print|nop|alloc|free|load|store|ptradd|"
  + "f(?:add|sub|mul|div|eq|lt|gt|le|ge)|c(?:eq|lt|gt|le|ge)|char2int|int2char|float2bits|bits2float|true|false|int|bool|float|char|ptr";

/** For each form, a pattern whose groups are named after the classes of the style. */
const TOKENS = {
  while: new RegExp(String.raw`(?<comment>#.*|//.*|/\*[^]*?\*/|\(\*[^]*?\*\))|(?<text>"(?:[^"\\\n]|\\.)*")|(?<name>\^\d+'*|^ *(?:\(\d+\)|\w+:(?!=)))`
    + String.raw`|(?<keyword>(?:${KEYWORDS})(?![\p{L}\p{N}_]))|(?<number>\d+)|[\p{L}\p{N}_]+`, "gmu"),
  bril: new RegExp(String.raw`(?<comment>#.*)|(?<text>'\\?.'|"(?:[^"\\\n]|\\.)*")|(?<name>[@.][\w.%]+)`
    + String.raw`|(?<keyword>(?:${BRIL_KEYWORDS})(?![\w.%]))|(?<number>\d[\d.]*)|[\w.%]+`, "gu"),
};

const sourceBox = /** @type {HTMLTextAreaElement} */ (byId("source"));

/**
 * @param {string} text
 * @param {Diagnostic[]} diagnostics
 * @returns {string[]} the classes of each character
 */
function classesOf(text, diagnostics) {
  const classes = Array(text.length).fill("");
  const form = /^\s*(?:@[\w.%]|\{\s*")/m.test(text) ? "bril" : "while";
  for (const match of text.length > MAX_COLOURED ? [] : text.matchAll(TOKENS[form])) {
    const kind = Object.entries(match.groups ?? {}).find(([, found]) => found)?.[0];
    if (kind) classes.fill(kind, match.index, match.index + match[0].length);
  }
  for (const { severity, place } of diagnostics) {
    if (!place) continue;
    // What is missing at the end of a line is shown at its last character.
    let [start, end] = place.range;
    while (start > 0 && !text.slice(start, end).trim() && place.range[0] - start < 80) start--;
    for (let at = start; at < Math.min(end, text.length); at++) classes[at] += ` ${severity}`;
  }
  return classes;
}

/**
 * Each line that is on show, as its pieces of one class, in JSON.
 * @type {string[]}
 */
let paintedLines = [];
let paintRequest = 0;

/** @param {Diagnostic[]} diagnostics */
function paintNow(diagnostics) {
  const [text, painted] = [sourceBox.value, byId("painted")];
  const classes = classesOf(text, diagnostics);
  let start = 0;
  const lines = text.split("\n").map((line) => {
    const pieces = [];
    const end = start + line.length;
    for (let at = start; start < end; start = at) {
      while (at < end && classes[at] === classes[start]) at++;
      pieces.push([classes[start], text.slice(start, at)]);
    }
    start = end + 1;
    return JSON.stringify(pieces);
  });

  // Only the lines between the first change and the last are made again.
  const most = Math.min(lines.length, paintedLines.length);
  let [above, below] = [0, 0];
  while (above < most && lines[above] === paintedLines[above]) above++;
  while (above + below < most && lines.at(-1 - below) === paintedLines.at(-1 - below)) below++;
  const rows = [...painted.children];
  for (const row of rows.slice(above, rows.length - below)) row.remove();
  for (const line of lines.slice(above, lines.length - below)) {
    const row = painted.insertBefore(document.createElement("div"), rows[rows.length - below] ?? null);
    for (const [kind, piece] of JSON.parse(line)) {
      if (kind) html(row, "span", { class: kind }, piece);
      else row.append(piece);
    }
  }
  paintedLines = lines;
}

/** Paints once before the next frame, however many changes come. */
function paintSource() {
  cancelAnimationFrame(paintRequest);
  paintRequest = requestAnimationFrame(() => paintNow([]));
}

/** @param {number[]} range is selected and scrolled to. The text area has no scroll bar of its own, so its copy is. */
function selectInSource([start, end]) {
  sourceBox.setSelectionRange(start, end);
  sourceBox.focus({ preventScroll: true });
  const lines = sourceBox.value.slice(0, start).split("\n");
  const row = byId("painted").children[lines.length - 1];
  // A long line has many rows on screen, so its marked piece is looked for.
  let column = lines[lines.length - 1].length;
  const piece = [...row?.childNodes ?? []].find((node) => (column -= node.textContent?.length ?? 0) < 0) ?? row?.lastChild;
  const target = piece instanceof Element ? piece : row;
  const editor = /** @type {HTMLElement} */ (sourceBox.parentElement);
  if (!target) return;
  editor.scrollTop += target.getBoundingClientRect().top - editor.getBoundingClientRect().top - editor.clientHeight / 2;
  target.scrollIntoView({ block: "nearest" });
}

/** @param {Diagnostic[]} diagnostics */
function showDiagnostics(diagnostics) {
  const list = byId("diagnostics");
  list.replaceChildren();
  for (const { severity, message, help, place } of diagnostics) {
    const item = html(list, "li", { class: severity });
    if (place) {
      html(item, "button", { type: "button" }, `line ${place.line}`).addEventListener("click", () => selectInSource(place.range));
    }
    item.append(` ${severity}: ${message}`);
    html(item, "small", {}, [place?.pointer, help].filter(Boolean).join("; "));
  }
  sourceBox.setAttribute("aria-invalid", String(diagnostics.some(({ severity }) => severity === "error")));
  cancelAnimationFrame(paintRequest);
  paintNow(diagnostics);
}
