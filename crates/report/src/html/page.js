// Starts a page of `--html`.
/* global inputById, html, pageData, addTabStops, showFlow, showOrders */

/** @param {{ analyses: { name: string, title: string }[], flows: Flow[], orders?: Orders | null }} data */
function startPage({ analyses, flows, orders }) {
  const [program, analysis] = [inputById("flow-program"), inputById("flow-analysis")];
  flows.forEach((flow, value) => html(program, "option", { value }, flow.title));
  for (const { name, title } of analyses) html(analysis, "option", { value: name }, `${name}: ${title}`);
  html(analysis, "option", { value: "" }, "none");
  if (analyses.length > 1) analysis.value = "lv";
  const redraw = () => showFlow(flows[Number(program.value)], analysis.value);
  for (const select of [program, analysis]) select.addEventListener("change", redraw);
  redraw();
  if (orders) showOrders(orders);
  addTabStops(document.body);
}

startPage(pageData());
