// Joins the editors to the answer and the downloads.

import { liveAnswer } from "./answer.js";
import { ask, post, save } from "./api.js";
import { catalogEditor } from "./catalog.js";
import { byId } from "./fields.js";
import { marketEditor } from "./market.js";
import { attempt, showProblems } from "./problems.js";
import { rulesEditor } from "./rules.js";
import { surveyEditor } from "./survey.js";

const TYPING = 250; // milliseconds to wait for the next key
const PARTS = {
  catalog: "the catalog",
  size: "the market size",
  fixed_cost: "the fixed cost",
  valuation: "what customers would pay",
  hassle: "the hassle",
  network: "the network effect",
  rivals: "the rivals",
};
const example = await (await fetch("/api/example")).json();
const exampleParts = Object.keys(PARTS).filter((part) => part === "catalog" || part in example.market);
const invented = new Set(exampleParts);
const exampleRows = JSON.stringify(example.catalog);
let edited = false;

function changed(delay = TYPING) {
  edited = true;
  showProblems("download", []);
  sayWhatIsInvented();
  solve(delay);
}

function sayWhatIsInvented() {
  const parts = new Intl.ListFormat("en-GB").format([...invented].map((part) => PARTS[part]));
  byId("invented").textContent =
    invented.size === exampleParts.length
      ? "An invented example: plans for a team chat app. Edit it, or bring your own."
      : parts && `Still from the invented example: ${parts}.`;
}

function ownCatalog() {
  invented.delete("catalog");
  if (!catalog.priced()) rules.optimize();
}

function marketChanged(part) {
  for (const own of part === "file" ? exampleParts.filter((one) => one !== "catalog") : [part]) invented.delete(own);
  changed(part === "slider" ? 0 : TYPING);
}

function typicalPrice() {
  const row = catalog.rows()[catalog.rows().length >> 1] ?? {};
  return { price: row.price || 2 * row.cost, quality: row.quality };
}

/** A survey of several products measures their qualities, and its valuations hold only on that scale. */
function useQualities(qualities) {
  const rows = JSON.stringify(catalog.rows()) === exampleRows ? [] : catalog.rows();
  for (const [name, quality] of Object.entries(qualities)) {
    const row = rows.find((one) => one.name === name);
    if (row) row.quality = quality;
    else rows.push({ name, quality });
  }
  catalog.replace(rows, ["The surveyed products' qualities come from the survey. Put any others on the same scale."]);
  ownCatalog();
}

const catalog = catalogEditor(example.catalog, () => changed(), ownCatalog);
const market = marketEditor(example.market, marketChanged, typicalPrice);
const rules = rulesEditor(() => changed());
const survey = surveyEditor(market, (fit) => {
  if (fit.qualities) useQualities(fit.qualities);
  if ("strength" in fit.parameters) invented.delete("network");
  marketChanged(fit.distribution ? "valuation" : "network");
});

function inputs() {
  const text = byId("current-text").value;
  const current = text.trim() ? { name: "Today's lineup", text } : undefined;
  return { catalog: catalog.request(), market: market.request(), options: rules.request(), current, survey: survey.request() };
}
const solve = liveAnswer(inputs);

function download(id, name, content) {
  const button = byId(id);
  button.onclick = async () => {
    if (button.ariaDisabled === "true") return;
    button.ariaDisabled = "true";
    await attempt("download", "", async () => save(await content(), name));
    button.ariaDisabled = "false";
  };
}
const solved = (format) => async () => (await post("solve", { ...inputs(), format })).blob();
download("download-report", "report.html", solved("html"));
download("download-workbook", "lineup.xlsx", solved("xlsx"));
download("download-market", "market.toml", async () => new Blob([(await ask("market", { market: market.request() })).toml]));

byId("current-text").oninput = () => changed(3 * TYPING);
// The inputs live only in this page.
addEventListener("beforeunload", (event) => edited && event.preventDefault());
if (matchMedia("(max-width: 900px)").matches) for (const panel of document.querySelectorAll("details")) panel.open = false;
sayWhatIsInvented();
solve(0);
