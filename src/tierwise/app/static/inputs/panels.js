// The column of inputs beside the answer.

import { button, element, hint, panel, row } from "../forms/dom.js";
import { edit, get } from "../project/store.js";
import { revise } from "../start/form.js";
import { catalogInputs } from "./catalog.js";
import { marketInputs } from "./market.js";
import { rivalInputs } from "./rivals.js";
import { ruleInputs } from "./rules.js";
import { todayInputs } from "./today.js";

const SOURCES = { books: "your books", survey: "your survey", fresh: "your estimates" };

function source() {
  const way = get("page.origin.way");
  if (way in SOURCES)
    return row(
      hint(`From ${SOURCES[way]}.`),
      button("Change your answers", () => revise(way)),
    );
  const own = button("The figures are my own now", () => edit({ invented: undefined }));
  return get("invented")?.length > 0 && row(hint("From an invented example."), own);
}

export const inputPanels = () => [
  element("header", {}, source()),
  panel("catalog-panel", "Products", true, catalogInputs()),
  panel("rules-panel", "Prices and rules", true, ruleInputs()),
  panel("market-panel", "Market", false, marketInputs()),
  panel("rivals-panel", "Rivals", Boolean(get("market.rivals")), rivalInputs()),
  panel("today-panel", "Today's lineup", false, todayInputs()),
];
