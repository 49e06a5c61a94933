// How prices are set, and the business rules that apply to the whole lineup.

import { element, fields, wide } from "../forms/dom.js";
import { choice, field, switched } from "../forms/fields.js";
import { get } from "../project/store.js";

const PRICES = { given: "Keep the prices above", optimize: "Find the best prices" };
const FOR_BEST_PRICES = ["max_change", "price_ending", "price_step"];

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
    ),
    element("div", { field: "options" }),
  ];
}
