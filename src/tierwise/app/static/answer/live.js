// Keeps the answer in step with the inputs: the lineup at once, and the reasons when the inputs rest.

import { ask, Refusal, refusal } from "../api.js";
import { byId } from "../forms/dom.js";
import { missing } from "../forms/fields.js";
import { showNotes } from "../forms/notes.js";
import { unread } from "../forms/readings.js";
import { isOutOfDate, upToDate } from "../project/origin.js";
import { INPUTS, inputs, scenarios } from "../project/requests.js";
import { amend, get } from "../project/store.js";
import { WAY_VIEWS } from "../ways/views.js";
import { readyToDraw } from "./plotly.js";

const PATIENCE = 400; // milliseconds that a solve for older inputs may still take
const REST = 400; // milliseconds without a change before the reasons are worked out
const RETRY = 1000; // milliseconds between tries to reach the server
const PARTS = ["overview", "details"];
const WORKING = { lineup: "Solving…", launch: "Searching for the best launch…", scenarios: "" };
const OTHER_ANSWER =
  "Tierwise no longer had the answer on screen, and a new search gave another. That is shown now: check it, and download it again.";

const shown = {};
let asked = [];
let version = 0;
let running;
let timer;
let figures;

const isOffered = (key) => WAY_VIEWS[key]?.isOffered() ?? !WAY_VIEWS.pricing.isOffered();
/** The views that this project has, in the order of their tabs. */
export const offered = () => ["advice", "pricing", "lineup", "rollout", "launch", "scenarios"].filter(isOffered);
export const view = () => [get("page.view"), "lineup", ...offered()].find((key) => offered().includes(key));
/** Those of the lineup on show, if it is the answer to the inputs as they stand. */
export const currentFigures = () => figures;
/** The parts of the project that the view rests on. */
export const viewed = () =>
  WAY_VIEWS[view()]?.rests ??
  (view() === "scenarios" ? [] : INPUTS.filter((key) => key !== (view() === "launch" ? "today" : "launch")));

function say(text, failed = false) {
  if (byId("status").textContent !== text) byId("status").textContent = text; // or each retry would be read aloud
  byId("status").className = failed ? "failed" : "";
  byId("show-problem").hidden = !failed || !document.querySelector("#work .problem");
}

function show(part, html, busy = false) {
  const container = byId(part);
  container.ariaBusy = "false"; // even if the inputs have moved on, which starts its fade afresh
  if (html !== shown[part]) {
    shown[part] = html;
    tierwiseCharts.clear(container);
    container.innerHTML = html; // escaped by the server's templates
    tierwiseCharts.draw(container);
  }
  container.ariaBusy = String(busy);
}

/** Problems of the books are shown with what ties the market to them. */
function placed({ field, message }) {
  const cell = /^sales\[(\d+)\]\.(\w+)/.exec(field);
  if (cell) return { field: "books", message: `Row ${cell[1]} of your books, ${cell[2]}: ${message}` };
  return { field: { elasticity: "books.elasticity", file: "survey" }[field] ?? field, message };
}

/** An answer to other inputs must not stay in view as if it were this one's. */
function fail(problems, areShown = false) {
  showNotes("answer", areShown ? [] : problems.filter(({ field }) => field).map(placed));
  for (const part of PARTS) show(part, "");
  const [{ field, message: first }, ...others] = problems;
  // A list of remedies comes as a problem for each of its lines.
  const remedies = others.map((one) => one.message.replace(/^\s*- /, ""));
  const message = first.endsWith(":") ? `${first} ${remedies.join("; or ")}.` : first;
  const words = /[.[]/.test(field)
    ? "An input needs your attention. It is marked in red."
    : message[0].toUpperCase() + message.slice(1);
  say(`No answer yet. ${words}`, true);
}

/** The lineup is still the answer to these inputs. */
function failReasons({ message }) {
  show("details", "");
  say(`The reasons for this lineup are missing. ${message[0].toUpperCase()}${message.slice(1)}`, true);
}

function request(explain, signal) {
  if (view() in WAY_VIEWS) return WAY_VIEWS[view()].request(signal);
  const format = "fragments";
  if (view() === "launch") return ask("launch", { ...inputs(), today: undefined, format }, signal);
  if (view() === "scenarios")
    return scenarios().length ? ask("compare", { scenarios: scenarios(), format }, signal) : { overview: "" };
  return ask("solve", { ...inputs(), launch: undefined, explain, format }, signal);
}

async function work(explain, signal, isCurrent) {
  showNotes("missing", view() === "scenarios" || unread(viewed()).length ? [] : missing(byId("work")));
  if (view() !== "scenarios") {
    if (unread(viewed()).length) return fail(unread(viewed()), true);
    if (missing(byId("work")).length) return fail(missing(byId("work")), true);
    if ((WAY_VIEWS[view()]?.needsMarket ?? true) && isOutOfDate()) {
      const values = await upToDate(signal);
      return isCurrent() && amend(values);
    }
  }
  const answered = view();
  const answer = await request(explain, signal);
  await readyToDraw(answer.overview, answer.details);
  if (answered === view()) show("overview", answer.overview, !isCurrent());
  if (!isCurrent()) return;
  figures = answer.figures;
  showNotes("answer", []);
  const more = answered === "lineup" && !explain;
  if (more) timer = setTimeout(run, REST, true);
  else show("details", answer.details ?? "");
  say(more ? "Working out the reasons…" : "");
}

/**
 * Throws unless the server still holds the answer on show, from which it makes the downloads. After a restart it must
 * search again, and a search that is cut short may end elsewhere.
 */
export async function confirmShown() {
  const [started, before] = [version, { ...shown }];
  const explain = view() === "lineup" && byId("details").ariaBusy === "false" && Boolean(before.details);
  const answer = await request(explain);
  if (started !== version) throw refusal("download", "The inputs have changed. Download it again.");
  if (answer.overview === before.overview && (!explain || answer.details === before.details)) return;
  asked = [];
  follow(0);
  throw refusal("download", OTHER_ANSWER);
}

async function run(explain) {
  const started = version;
  const call = Object.assign(new AbortController(), { slow: explain || view() === "launch", started: Date.now() });
  running = call;
  try {
    await work(explain, call.signal, () => started === version);
  } catch (error) {
    if (!(error instanceof Refusal || call.signal.aborted)) throw error;
    if (started === version) {
      if (explain) failReasons(error);
      else fail(error.problems);
      if (error.passing) timer = setTimeout(run, RETRY, explain);
    }
  } finally {
    running = undefined;
    if (started !== version) soon(0);
  }
}

function soon(delay) {
  clearTimeout(timer);
  if (get("page.screen") === "work") timer = setTimeout(run, delay, false);
}

/** Call it after any change of the project. It answers anew, after `delay`, if the view rests on what changed. */
export function follow(delay) {
  const now = [get("page.screen"), view(), view() === "scenarios" && get("scenarios"), ...viewed().map(get)];
  if (now.length === asked.length && now.every((part, at) => part === asked[at])) return;
  if (now[0] !== asked[0] || now[1] !== asked[1]) for (const part of PARTS) show(part, "");
  asked = now;
  version += 1;
  figures = undefined;
  for (const part of PARTS) byId(part).ariaBusy = "true";
  say(WORKING[view()] ?? WAY_VIEWS[view()].working);
  const call = running;
  if (!call) return soon(delay);
  // A quick solve may finish, so that the lineup follows a slider that is still moving.
  setTimeout(() => call.abort(), call.slow ? delay : call.started + PATIENCE - Date.now());
}
