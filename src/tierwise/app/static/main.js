// Draws the screen that the project is on, and joins the buttons at the top to it.

import { follow, view, viewed } from "./answer/live.js";
import { controls, showSide, tabs } from "./answer/toolbar.js";
import { byId, redraw } from "./forms/dom.js";
import { refreshFields } from "./forms/fields.js";
import { fileButton } from "./forms/files.js";
import { at, attempt, clearNotes, dropOutdated, goToProblem, paintNotes, showNotes } from "./forms/notes.js";
import { doubtful, unread } from "./forms/readings.js";
import { showsBounds } from "./inputs/catalog.js";
import { oddities } from "./inputs/oddities.js";
import { inputPanels } from "./inputs/panels.js";
import { openProject, saveProject } from "./project/file.js";
import { followHistory } from "./project/history.js";
import { keep } from "./project/storage.js";
import { amend, endStep, get, history, redo, subscribe, undo } from "./project/store.js";
import { booksQuestions } from "./start/books.js";
import { FORM } from "./start/form.js";
import { freshQuestions } from "./start/fresh.js";
import { unreadAnswers } from "./start/questions.js";
import { surveyQuestions } from "./start/survey.js";
import { welcome } from "./start/welcome.js";
import { WAY_SCREENS, WAY_VIEWS } from "./ways/views.js";

const TYPING = 250; // milliseconds to wait for the next key
const SCREENS = { start: welcome, books: booksQuestions, survey: surveyQuestions, fresh: freshQuestions };
const PASSING = ["questions", "download", "pin", "project"]; // owners of notes that the next edit outdates
const NOT_KEPT = "This browser cannot keep your work. Use “Save” before you close or reload the page.";
let screen;
let pause;
let isKept = true;

function draw() {
  const moved = screen !== get("page.screen");
  screen = get("page.screen");
  const working = screen === "work";
  if (moved) clearNotes();
  document.body.dataset.screen = screen;
  byId("work").dataset.view = view();
  byId("work").hidden = !working;
  byId("questions").hidden = working;
  byId("work").classList.toggle("roomy", working && showsBounds());
  redraw(byId("questions"), SCREENS[screen] ?? WAY_SCREENS[screen]);
  const inputs = WAY_VIEWS[view()]?.inputs ?? inputPanels;
  for (const [id, content] of Object.entries({ inputs, toolbar: tabs, controls }))
    redraw(byId(id), working ? content : undefined);
  // On a phone, not every tab fits.
  const tab = byId(`tab-${view()}`);
  tab?.parentElement.scrollTo(tab.offsetLeft + tab.offsetWidth / 2 - innerWidth / 2, 0);
  if (!moved) return;
  showSide("answer");
  scrollTo(0, 0);
  (working ? byId("answer") : document.querySelector("h1")).focus({ preventScroll: true });
}

function showReadings() {
  const working = screen === "work";
  showNotes("unread", working ? unread(viewed()) : unreadAnswers());
  showNotes("odd", oddities(working ? ["catalog", "today", "pricing.today"] : [`${FORM}.sales`, `${FORM}.products`]));
  showNotes(
    "doubtful",
    doubtful(working ? viewed() : [FORM]).filter(({ field }) => working || byId(field)),
  );
}

let before = get();
subscribe((redrawn) => {
  if (redrawn) draw();
  else refreshFields();
  if (before !== get()) for (const owner of PASSING) showNotes(owner, []);
  before = get();
  for (const owner of ["answer", "missing", "unread", "odd"]) dropOutdated(owner);
  // Half a number is often none, so a field is judged when the typing pauses.
  clearTimeout(pause);
  if (redrawn) showReadings();
  else pause = setTimeout(showReadings, TYPING);
  paintNotes(redrawn);
  byId("undo").ariaDisabled = String(!history().past.length);
  byId("redo").ariaDisabled = String(!history().future.length);
  follow(redrawn || document.activeElement.type === "range" ? 0 : TYPING);
});

byId("home").onclick = () => {
  // `anew` holds the screen that was left, and tells the next way in to begin another project.
  if (screen !== "start") amend({ "page.screen": "start", "page.anew": screen }, true);
};
byId("undo").onclick = undo;
byId("redo").onclick = redo;
byId("save").onclick = () => attempt("project", at(""), saveProject);
byId("save").before(fileButton("Open", (file) => attempt("project", at(""), () => openProject(file))));
byId("show-problem").onclick = () => {
  if (document.querySelector("#inputs .problem")) showSide("inputs");
  goToProblem();
};
addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
  // A field that is no part of the project keeps the browser's own history.
  if (!["z", "y"].includes(key) || (event.target.type === "text" && !event.target.refresh)) return;
  event.preventDefault();
  (key === "y" || event.shiftKey ? redo : undo)();
});
addEventListener("beforeunload", (event) => !isKept && history().past.length && event.preventDefault());

addEventListener("focusout", ({ relatedTarget }) => relatedTarget && endStep());

await keep((worked) => {
  isKept = worked;
  showNotes("storage", worked ? [] : [{ field: "", message: NOT_KEPT }]);
});
followHistory();
