// Keeps the answer in step with the inputs: the lineup at once, and the reasons when the inputs rest.

import { Refusal, ask } from "./api.js";
import { byId } from "./fields.js";
import { showProblems } from "./problems.js";

const PATIENCE = 400; // milliseconds that a solve for older inputs may still take
const REST = 400;

/** `inputs` gives the body of a request to /api/solve. Returns the function to call after a change. */
export function liveAnswer(inputs) {
  const parts = { overview: byId("overview"), details: byId("details") };
  const shown = {};
  let version = 0;
  let running, timer;

  function say(text, failed = false) {
    Object.assign(byId("status"), { textContent: text, className: failed ? "failed" : "" });
    byId("show-problem").hidden = true;
  }

  function show(key, html) {
    if (html === shown[key]) return;
    shown[key] = html;
    tierwiseCharts.clear(parts[key]);
    parts[key].innerHTML = html; // escaped by the server's templates
    tierwiseCharts.draw(parts[key]);
  }

  function fail(problems) {
    showProblems("solve", problems);
    // An answer to other inputs must not stay in view as if it were this one's.
    for (const key in parts) show(key, "");
    const [{ field, message }] = problems;
    const placed = /[.[]/.test(field) ? "An input needs correcting. It is marked in red." : message;
    say(field ? `No answer yet. ${placed}` : "No answer.", true);
    byId("show-problem").hidden = !field;
  }

  async function solve(explain) {
    const asked = version;
    const { survey, ...quick } = inputs();
    const call = (running = Object.assign(new AbortController(), { explain, started: Date.now() }));
    try {
      const request = { ...quick, survey: explain ? survey : undefined, explain, format: "fragments" };
      const { overview, details } = await ask("solve", request, call.signal);
      parts.overview.ariaBusy = "false"; // even if the inputs have moved on, which starts its fade afresh
      show("overview", overview);
      parts.overview.ariaBusy = String(asked !== version);
      if (asked === version) {
        showProblems("solve", []);
        if (explain) {
          show("details", details);
          parts.details.ariaBusy = "false";
        } else timer = setTimeout(solve, REST, true);
        say(explain ? "" : "Working out the reasons…");
      }
    } catch (error) {
      if (!(error instanceof Refusal || call.signal.aborted)) throw error;
      if (asked === version) fail(error.problems);
    } finally {
      running = undefined;
      if (asked !== version) next(0);
    }
  }

  function next(delay) {
    clearTimeout(timer);
    timer = setTimeout(solve, delay, false);
  }

  byId("show-problem").onclick = () => {
    const problem = document.querySelector('.problem[data-owner="solve"]') ?? byId("products");
    problem.scrollIntoView({ block: "center" });
    problem.closest("[data-field]:has(input, select, textarea), details").querySelector("input, select, textarea").focus({ preventScroll: true });
  };

  return function changed(delay) {
    version += 1;
    for (const part of Object.values(parts)) part.ariaBusy = "true";
    if (!byId("status").className) say("Solving…");
    const call = running;
    if (!call) return next(delay);
    // A quick solve may finish, so that the lineup follows a slider that is still moving.
    setTimeout(() => call.abort(), call.explain ? delay : call.started + PATIENCE - Date.now());
  };
}
