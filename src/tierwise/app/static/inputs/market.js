// The market's figures, and what they are tied to.

import { ask, encoded } from "../api.js";
import { button, element, fields, group, hint, row, wide } from "../forms/dom.js";
import { field } from "../forms/fields.js";
import { fileButton } from "../forms/files.js";
import { at, attempt } from "../forms/notes.js";
import { hasEvidence } from "../project/origin.js";
import { edit, get } from "../project/store.js";
import { revise } from "../start/form.js";
import { networkInputs } from "./network.js";
import { valuationInputs } from "./valuation.js";

const UNLINKED = { books: undefined, survey: undefined, "page.origin": undefined };

const upload = (file) =>
  attempt("market file", at("market file"), async () => {
    const { market } = await ask("market", { file: await encoded(file) });
    edit({ market, ...UNLINKED, "page.aside": undefined });
  });

export function responseField() {
  const shown = hasEvidence()
    ? " The advice weighs it against your records; the other views use those only if it is empty."
    : "";
  const help = `The share of paying customers that would leave if all prices rose by 10%.${shown}`;
  const placeholder = hasEvidence() ? "as your records show" : "not known";
  return fields(wide(field("books.elasticity", "Response to price", "loss", { placeholder, help })));
}

function tie() {
  const source = get("books") ? "matched to your books" : get("survey") && "fitted to your survey";
  if (!source) return undefined;
  return element(
    "div",
    { className: "tie", field: get("books") ? "books" : "survey" },
    hint(`The market stays ${source}: when you change a figure, the shaded ones follow.`),
    row(button("Set them by hand", () => edit(UNLINKED))),
    get("books") && responseField(),
  );
}

export function marketInputs() {
  return [
    tie(),
    fields(
      field("market.size", "Potential customers", "count", { placeholder: "1" }),
      field("market.fixed_cost", "Fixed cost of each product", "amount", { placeholder: "0" }),
      field("market.currency", "Currency", "text", { placeholder: "such as USD" }),
      field("market.period", "Period", "text", { placeholder: "such as month" }),
      wide(
        field("market.hassle", "Hassle", "amount", {
          placeholder: "0",
          help: "The trouble of using any product, in money. It is why not everyone takes a free one.",
        }),
      ),
    ),
    group("Network effect", networkInputs()),
    group("What one point of quality is worth to a customer", valuationInputs()),
    element("div", { field: "market" }),
    row(
      fileButton("Upload a market file", upload),
      !get("books") && button("Match it to my books", () => revise("books")),
      !get("survey") && button("Fit it to a survey", () => revise("survey")),
    ),
    element("div", { field: "market file" }),
  ];
}
