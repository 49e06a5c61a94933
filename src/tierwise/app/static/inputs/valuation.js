// The distribution of what customers would pay for one point of quality.

import { button, fields, group, row, wide } from "../forms/dom.js";
import { choice, field, switched } from "../forms/fields.js";
import { isDerived } from "../project/origin.js";
import { edit, get } from "../project/store.js";

const RANGE = { low: "Lowest", high: "Highest" };
const FAMILIES = {
  lognormal: ["Lognormal: a few pay much more", { median: "Median", sigma: "Spread (sigma)" }],
  normal: ["Normal: a bell curve", { mean: "Mean", sd: "Standard deviation" }],
  uniform: ["Uniform: evenly spread", RANGE],
  exponential: ["Exponential", { mean: "Mean" }],
  gamma: ["Gamma", { shape: "Shape", scale: "Scale" }],
  weibull: ["Weibull", { shape: "Shape", scale: "Scale" }],
  beta: ["Beta", { a: "Shape a", b: "Shape b", ...RANGE }],
  discrete: ["A list of values", { values: "Values, with semicolons between", weights: "Their weights, if not equal" }],
  mixture: ["Several segments", {}],
};
const NAMES = Object.fromEntries(Object.entries(FAMILIES).map(([key, [name]]) => [key, name]));
const SEGMENT = { weight: 1, distribution: "lognormal" };

function chosen(path, family) {
  const own = Object.keys(get(path) ?? {}).filter((key) => key !== "distribution" && key !== "weight");
  const values = switched(path, "distribution", family, own);
  return family === "mixture" ? { ...values, [path]: { segments: [SEGMENT], ...values[path] } } : values;
}

function segments(path) {
  const list = `${path}.segments`;
  const add = () => edit({ [list]: [...get(list), SEGMENT] });
  const remove = () => edit({ [list]: get(list).slice(0, -1) });
  return [
    get(list).map((_, at) => wide(group(`Segment ${at + 1}`, valuationInputs(`${list}[${at + 1}]`)))),
    !isDerived(path) &&
      wide(
        row(
          button("Add a segment", add, { id: `${list} add` }),
          get(list).length > 1 && button("Remove the last", remove, { id: `${list} remove` }),
        ),
      ),
  ];
}

export function valuationInputs(path = "market.valuation") {
  const family = get(`${path}.distribution`) ?? "lognormal";
  const parameter = ([key, label]) =>
    family === "discrete"
      ? wide(field(`${path}.${key}`, label, "list", { required: key === "values" }))
      : field(`${path}.${key}`, label, "amount", { required: !(key in RANGE) });
  return fields(
    wide(choice(`${path}.distribution`, "Distribution", NAMES, { values: (other) => chosen(path, other) })),
    Object.entries(FAMILIES[family][1]).map(parameter),
    path !== "market.valuation" && field(`${path}.weight`, "Weight", "number", { required: true }),
    family === "mixture" && segments(path),
  );
}
