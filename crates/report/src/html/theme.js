// Light or dark. The choice is remembered, and is applied before the page is first drawn.

const THEME_KEY = "whilec-theme";

/** @param {string} [choice] the theme that the reader has just chosen, if any */
function applyTheme(choice) {
  let theme = choice;
  try {
    if (choice) localStorage.setItem(THEME_KEY, choice);
    else theme = localStorage.getItem(THEME_KEY) ?? undefined;
  } catch {
    // A browser may refuse storage. The choice then lasts as long as the page.
  }
  if (theme) document.documentElement.dataset.theme = theme;
}

function toggleTheme() {
  const { theme } = document.documentElement.dataset;
  const isDark = theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  applyTheme(isDark ? "light" : "dark");
}

applyTheme();
addEventListener("DOMContentLoaded", () => document.getElementById("theme")?.addEventListener("click", toggleTheme));
