// Shows each problem beside the field that it is about.

import { Refusal } from "./api.js";
import { element } from "./fields.js";

let serial = 0;

/** The field itself, or else the nearest one that holds it. */
function nearest(field) {
  for (;;) {
    const found = document.querySelector(`[data-field="${CSS.escape(field)}"]`);
    if (found) return found;
    field = field.replace(/(^|[.[])[^.[]*$/, "");
  }
}

/** Replaces the problems that `owner` showed before. */
export function showProblems(owner, problems) {
  for (const old of document.querySelectorAll(`.problem[data-owner="${owner}"]`)) {
    const control = document.querySelector(`[aria-describedby="${old.id}"]`);
    for (const attribute of ["aria-invalid", "aria-describedby"]) control?.removeAttribute(attribute);
    old.remove();
  }
  for (const { field, message } of problems) {
    const place = nearest(field);
    const cell = field !== place.dataset.field && field.match(/^catalog\[(\d+)\]\.(.*)/);
    const sentence = /^(must|is|has|cannot) /.test(message) ? `This ${message}` : message;
    const text = cell ? `Row ${cell[1]}, ${cell[2]}: ${message}` : sentence;
    const note = element("p", { className: "problem", id: `problem-${++serial}`, role: "alert" }, text);
    note.dataset.owner = owner;
    place.append(note);
    const control = place.querySelector("input, select, textarea");
    control?.setAttribute("aria-invalid", "true");
    control?.setAttribute("aria-describedby", note.id);
    // The reader's messages name flags, which have fields of their own here.
    if (/--(sheet|decimal|column|encoding)/.test(message)) place.closest("aside > details")?.querySelector(".misread")?.toggleAttribute("open", true);
    for (let panel = place; (panel = panel.parentElement.closest("details")); ) panel.open = true;
  }
}

/** Runs an action on a file, and shows what goes wrong at `field`. */
export async function attempt(owner, field, action) {
  showProblems(owner, []);
  try {
    await action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const named = (one) => (/[.[]/.test(one.field) ? `${one.field} ${one.message}` : one.message);
    showProblems(owner, error.problems.map((one) => ({ field, message: named(one) })));
  }
}
