// What stands above the answer: its views, its downloads, and each view's own controls.

import { ask, download, post, refusal } from "../api.js";
import { button, byId, element, hint, patientButton, row } from "../forms/dom.js";
import { at, attempt, clearNotes } from "../forms/notes.js";
import { inputs, scenarios } from "../project/requests.js";
import { amend, get } from "../project/store.js";
import { WAY_VIEWS } from "../ways/views.js";
import { launchInputs } from "./launch.js";
import { confirmShown, offered, view } from "./live.js";
import { pinForm, scenarioList } from "./scenarios.js";
import { strengthSlider } from "./slider.js";

const VIEWS = { lineup: "Lineup", launch: "Launch plan", scenarios: "Scenarios" };
const ONE_MARKET = "This is best in one market that fits your books. “Advice” weighs many, and so may differ.";

const fetched = (route, body) => async () => (await post(route, body())).blob();
const asShown = (route, body) => () => confirmShown().then(fetched(route, body));
const lineup = (format) => asShown("solve", () => ({ ...inputs(), launch: undefined, scenarios: scenarios(), format }));
const launch = (format) => asShown("launch", () => ({ ...inputs(), today: undefined, format }));
const marketFile = async () => new Blob([(await ask("market", { market: get("market") })).toml]);
/** For each view: the button's text, the file's name, and its content. */
const DOWNLOADS = {
  lineup: [
    ["Report", "report.html", lineup("html")],
    ["Workbook", "lineup.xlsx", lineup("xlsx")],
    ["Market file", "market.toml", marketFile],
  ],
  launch: [
    ["Report", "launch.html", launch("html")],
    ["Workbook", "launch.xlsx", launch("xlsx")],
  ],
  scenarios: [["Report", "scenarios.html", fetched("compare", () => ({ scenarios: scenarios() }))]],
};

/** Resolves once the inputs have an answer, or cannot have one. Until then the market may not be up to date. */
function settled() {
  return new Promise((resolve) => {
    const look = () => (byId("overview").ariaBusy === "true" ? setTimeout(look, 50) : resolve());
    look();
  });
}

function downloadButton([text, name, content], index) {
  async function act() {
    await settled();
    if (!byId("overview").hasChildNodes()) throw refusal("download", "There is no answer to download yet.");
    download(await content(), name);
  }
  const run = () => attempt("download", at("download"), act);
  return patientButton(text, "Preparing…", run, { className: index ? "" : "primary" });
}

/** A narrow screen has room for the inputs or the answer, not both. */
export function showSide(side) {
  byId("work").dataset.side = side;
  byId("tab-inputs")?.setAttribute("aria-pressed", side === "inputs");
}

export function tabs() {
  const count = get("scenarios")?.length;
  const tab = (key) => {
    const title = VIEWS[key] ?? WAY_VIEWS[key].title;
    const open = () => {
      // The fields that they are about may go with the view.
      if ([key, view()].some((one) => one in WAY_VIEWS) && key !== view()) clearNotes();
      showSide("answer");
      amend({ "page.view": key }, true);
    };
    return button(key === "scenarios" && count ? `${title} (${count})` : title, open, {
      id: `tab-${key}`,
      ariaPressed: String(key === view()),
    });
  };
  const inputsTab = button("Inputs", () => showSide("inputs"), {
    id: "tab-inputs",
    ariaPressed: String(byId("work").dataset.side === "inputs"),
  });
  const files = DOWNLOADS[view()] ?? WAY_VIEWS[view()].downloads;
  const downloads = row(element("span", { className: "hint" }, "Download"), files.map(downloadButton));
  downloads.classList.add("downloads");
  return [element("nav", { className: "tabs", ariaLabel: "Views" }, inputsTab, offered().map(tab)), downloads];
}

export function controls() {
  const own = {
    lineup: () => [
      element("div", { className: "controls" }, strengthSlider(), pinForm()),
      offered().includes("advice") && hint(ONE_MARKET),
    ],
    launch: launchInputs,
    scenarios: scenarioList,
  };
  const draw = own[view()] ?? WAY_VIEWS[view()].controls;
  return [draw?.(), element("div", { field: "pin" }), element("div", { field: "download" })];
}
