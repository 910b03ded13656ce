// Keeps the user's work. The address has a copy of it, and whatever the page replaces stays one step back in the
// browser's history.
/* global inputById, currentAddress */
/* exported saveDraft, saveAddress, addressAtStart, replaceWork, canUndo, undo, onUndoKey */

const DRAFT_KEY = "whilec-draft";

/** The controls that hold the work itself. */
const WORK = ["source", "text-A", "text-B"];

/** The work that the last undo has brought back. */
let restoredWork = "";

/** @returns {string} */
function currentWork() {
  return JSON.stringify(WORK.map((id) => inputById(id).value));
}

/** Browsers limit how often the address may change, so it lags behind the typing. The draft does not. */
function saveDraft() {
  try {
    sessionStorage.setItem(DRAFT_KEY, JSON.stringify({ draft: currentAddress(), address: location.hash }));
  } catch {
    // A browser may refuse storage. The address then has all but the last keys.
  }
}

function saveAddress() {
  history.replaceState(history.state, "", currentAddress());
}

/** @returns {string} the page's address, or after a reload or a return to the page the draft, which is newer */
function addressAtStart() {
  try {
    const { draft, address } = JSON.parse(sessionStorage.getItem(DRAFT_KEY) ?? "{}");
    const { type } = /** @type {PerformanceNavigationTiming} */ (performance.getEntriesByType("navigation")[0]);
    if (draft && (type === "reload" || (type === "back_forward" && address === location.hash))) return draft;
  } catch {
    // Without storage, there is no draft.
  }
  return location.hash;
}

/** @returns {boolean} whether the page has replaced the work, and the user has not changed it since */
function canUndo() {
  return history.state?.work === currentWork();
}

/**
 * Makes a `change` that can be undone. Several of one `kind` in a row are undone together.
 * @param {string} kind
 * @param {() => void} change
 */
function replaceWork(kind, change) {
  const isInRow = canUndo() && history.state.kind === kind;
  saveAddress();
  change();
  history[isInRow ? "replaceState" : "pushState"]({ kind, work: currentWork() }, "", currentAddress());
}

function undo() {
  addEventListener("popstate", () => (restoredWork = currentWork()), { once: true });
  history.back();
}

/** @param {KeyboardEvent} event Ctrl+Z and its inverse go through the history where no typing is left to undo */
function onUndoKey(event) {
  const { target, shiftKey, ctrlKey, metaKey } = event;
  const isInOtherBox = target instanceof HTMLInputElement && target.type === "text" && !WORK.includes(target.id);
  if (!(ctrlKey || metaKey) || isInOtherBox) return;
  const key = event.key.toLowerCase();
  if (key === "z" && !shiftKey && canUndo()) {
    event.preventDefault();
    // A held key would go back several times before the first has taken effect.
    if (!event.repeat) undo();
  } else if ((key === "y" || (key === "z" && shiftKey)) && restoredWork === currentWork()) {
    event.preventDefault();
    restoredWork = "";
    history.forward();
  }
}
