// How prices are set, and the business rules that apply to the whole lineup.

import { byId, fieldsOf, redraw, wide } from "./fields.js";

const PRICES = { given: "Use the catalog's prices", optimize: "Find the best prices" };

export function rulesEditor(changed) {
  const options = { prices: "given" };
  const { input, choice } = fieldsOf(options, "options", changed);

  function draw() {
    const ladder = [
      input("price_ending", "Prices end in", { placeholder: "such as 0.99" }),
      input("price_step", "Prices rise in steps of", { placeholder: "such as 5" }),
      wide(input("max_change", "Most change from the catalog's prices", { placeholder: "such as 0.2" })),
    ];
    redraw(
      byId("rule-fields"),
      wide(choice("prices", "Prices", PRICES, draw)),
      input("max_products", "Most products", { placeholder: "no limit" }),
      input("min_network", "Least share of the market", { placeholder: "such as 0.6" }),
      ...(options.prices === "optimize" ? ladder : []),
    );
  }
  draw();

  return {
    request: () => (options.prices === "given" ? { ...options, price_step: null, price_ending: null, max_change: null } : options),
    optimize() {
      options.prices = "optimize";
      draw();
    },
  };
}
