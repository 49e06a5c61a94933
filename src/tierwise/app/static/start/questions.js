// The questions that several ways in ask, and the frame around them.

import { Refusal } from "../api.js";
import { button, byId, element, fields, hint, patientButton, row, wide } from "../forms/dom.js";
import { field, missing } from "../forms/fields.js";
import { tableSource } from "../forms/files.js";
import { column, grid, inUse } from "../forms/grid.js";
import { attempt, goToProblem } from "../forms/notes.js";
import { unread } from "../forms/readings.js";
import { formChoice, strengthField } from "../inputs/network.js";
import { isBlank } from "../project/requests.js";
import { amend, get } from "../project/store.js";
import { FORM, isChanged, leave } from "./form.js";

export const step = (title, ...children) =>
  element("section", { className: "step" }, element("h2", {}, title), children);

export function productsStep(explanation, locked) {
  const path = `${FORM}.products`;
  const source = tableSource(path);
  const columns = [
    column("name", { required: true }),
    column("quality", { required: true, locked }),
    column("cost", { required: true, label: "Cost per customer" }),
    inUse(path, "price") && column("price"),
  ];
  return step(
    "What could you sell?",
    hint(
      explanation,
      " List every version that you would consider: Tierwise picks among them. You can paste from a spreadsheet.",
    ),
    grid({
      path,
      columns: columns.filter(Boolean),
      adding: "Add a product",
      buttons: source.button("Upload a table"),
      readTable: source.readTable,
    }),
    source.outcome,
  );
}

/** With `whole`, also what the books would show. `measured` says that a survey gives the network's strength. */
export function marketStep({ whole, measured }) {
  const path = `${FORM}.market`;
  const hassle = "Signing up and learning it, as money in each period. With 0, a free product takes the whole market.";
  return step(
    "Your market",
    fields(
      wide(
        field(`${path}.size`, "Potential customers", "count", {
          required: true,
          help: "Everyone who might use such a product, whether or not they do.",
        }),
      ),
      formChoice(`${path}.network`),
      !measured && strengthField(`${path}.network`, "How much more?"),
      whole &&
        get(`${path}.network`) &&
        wide(field(`${FORM}.users`, "How many use it today?", "count", { required: true, placeholder: "0 if none" })),
      whole &&
        wide(
          field(`${path}.hassle`, "How much trouble is it to use, even if free?", "amount", {
            required: true,
            placeholder: "0 if none",
            help: hassle,
          }),
        ),
      field(`${path}.currency`, "Currency", "text", { placeholder: "such as USD" }),
      field(`${path}.period`, "Prices and costs are per", "text", { placeholder: "such as month" }),
      wide(field(`${path}.fixed_cost`, "Fixed cost of keeping one product on sale", "amount", { placeholder: "0" })),
    ),
  );
}

/** Unread text in the fields on this screen. That of another way in is no concern of this one. */
export const unreadAnswers = () =>
  unread([FORM]).filter(({ field: path }) => byId(path) ?? byId(path.replace(/\[\d+\]/, "[1]")));

const ANSWERS = ["sales", "products", "market", "users", "lost", "change", "keep_free", "half", "tenth", "survey"];

/** What was left empty beside the answer may stay so. */
const isDemanded = ({ field: path }) => isChanged(/^(market\.)?\w+/.exec(path.slice(FORM.length + 1))[0]);

function incomplete(rows, optional) {
  const none = get(rows).every(isBlank) && { field: rows, message: "List at least one product." };
  const crowded = byId(`${FORM}.users`) && get(`${FORM}.users`) > get(`${FORM}.market.size`);
  const tooMany = crowded && { field: `${FORM}.users`, message: "cannot be more than the potential customers." };
  const needed = missing(byId("questions")).filter((problem) => problem.field !== optional && isDemanded(problem));
  return [none, ...needed, tooMany].filter(Boolean);
}

/** The server names a field by its label in the panels. */
const ASKED_AS = {
  Strength: "How much more?",
  Hassle: "How much trouble is it to use, even if free?",
  "Share that uses it today": "How many use it today?",
  "Largest change of a price": "How far may a price move?",
};

/** A problem of the server's, at the field of the form that it is about, or else under the questions. */
function placed(places, { field: path, ...problem }) {
  problem.message = problem.message.replace(/“([^”]+)”/g, (quoted, label) =>
    label in ASKED_AS ? `“${ASKED_AS[label]}”` : quoted,
  );
  const [part] = /^\w*/.exec(path);
  const own = { market: `${FORM}.market`, page: "page", ...places }[part];
  return { ...problem, field: own && path !== "market" ? own + path.slice(part.length) : "questions" };
}

/**
 * `rows` is the path of its table. `submit` may refuse; `places` has the form's path for each part of its request.
 * `first` is a way on that stands before the usual one, with a `label`, `view`, `submit` and `optional` field of its own.
 */
export function questions({ title, rows, places, submit, first }, ...steps) {
  function wayOn({ label, view, optional, submit: send }, at) {
    function checked() {
      if (!ANSWERS.some(isChanged)) return leave(view);
      if (incomplete(rows, optional).length) throw new Refusal(incomplete(rows, optional));
      return send();
    }
    async function go() {
      const worked = !unreadAnswers().length && (await attempt("questions", (one) => placed(places, one), checked));
      if (!worked) goToProblem();
    }
    return patientButton(label, "Working…", go, { className: at ? "" : "primary" });
  }
  const waysOn = [first, { label: "Show the best lineup", submit }].filter(Boolean).map(wayOn);
  const back = () => (get(`${FORM}.revising`) ? leave(get("page.view")) : amend({ "page.screen": "start" }, true));
  return [
    element("h1", { tabIndex: -1 }, title),
    steps,
    element("div", { field: "questions" }, element("div", { field: FORM })),
    row(waysOn, button("Back", back)),
  ];
}
