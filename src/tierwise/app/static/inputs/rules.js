// How prices are set, and the business rules that apply to the whole lineup.

import { element, fields, wide } from "../forms/dom.js";
import { checkBox, choice, field, labelledCheck, switched } from "../forms/fields.js";
import { isMeasured } from "../project/origin.js";
import { edit, get } from "../project/store.js";

const PRICES = { given: "Keep the prices above", optimize: "Find the best prices" };
const FOR_BEST_PRICES = ["max_change", "price_ending", "price_step"];

const isPaid = (row) => isMeasured(row) && row.price > 0;

/** One switch for the advice, and for the lineup, which keeps only the plans that are marked. A free plan has its own. */
export function dropCheck(checked = Boolean(get("advice.allow_drop"))) {
  function onchange({ target }) {
    const marked = (row) => (isPaid(row) ? { ...row, required: !target.checked } : row);
    edit({ "advice.allow_drop": target.checked, catalog: get("catalog").map(marked) });
  }
  return wide(labelledCheck("A plan may be dropped", checkBox("advice.allow_drop", { checked, onchange })));
}

export function ruleInputs() {
  const values = (chosen) => switched("options", "prices", chosen, FOR_BEST_PRICES);
  return [
    fields(
      wide(choice("options.prices", "Prices", PRICES, { values })),
      get("options.prices") === "optimize" && [
        wide(field("options.max_change", "Largest change of a price", "ratio", { placeholder: "no limit" })),
        field("options.price_ending", "Prices end in", "amount", { placeholder: "such as 0.99" }),
        field("options.price_step", "Prices rise in steps of", "amount", { placeholder: "such as 5" }),
      ],
      field("options.max_products", "Limit on products", "count", { placeholder: "no limit" }),
      field("options.min_network", "Smallest share to reach", "share", { placeholder: "such as 60%" }),
      get("books") && dropCheck(get("catalog").some((row) => isPaid(row) && !row.required)),
    ),
    element("div", { field: "options" }),
  ];
}
