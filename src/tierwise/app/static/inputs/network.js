// The network effect. Its strength is a percentage under one form and money under the others.

import { fields, wide } from "../forms/dom.js";
import { choice, field, switched } from "../forms/fields.js";
import { get } from "../project/store.js";

export const FORMS = {
  multiplicative: {
    name: "Yes, by a percentage, as with chat",
    as: "ratio",
    meaning: "How much more a customer would pay if the whole market used it than if nobody did, such as 40%.",
  },
  additive: {
    name: "Yes, by the same amount on every product",
    as: "amount",
    meaning: "How much more money a customer would pay if the whole market used it than if nobody did.",
  },
  "per-quality": {
    name: "Yes, by an amount for each point of quality",
    as: "amount",
    meaning: "How much more money a point of quality would be worth if the whole market used it than if nobody did.",
  },
};
const NAMES = { "": "No", ...Object.fromEntries(Object.entries(FORMS).map(([form, { name }]) => [form, name])) };
const CURVES = { linear: "Evenly", power: "As a power", log: "Logarithmically", saturating: "Levelling off" };
const SHAPES = { power: ["exponent", "Exponent", 0.5], log: ["rate", "Rate", 5], saturating: ["rate", "Rate", 5] };

/** A strength never passes from one form to another. The start and the curve do, even by way of no network at all. */
function withForm(path, form) {
  const values = switched(path, "form", form, ["strength", "baseline"]);
  const { [path]: shared, ...aside } = values["page.aside"];
  if (form === undefined) return { [path]: undefined, "page.aside": { ...aside, [path]: values[path] } };
  return { [path]: { ...shared, ...values[path] }, "page.aside": aside };
}

function withCurve(path, curve) {
  const values = switched(path, "curve", curve, ["exponent", "rate"]);
  const [key, , usual] = SHAPES[curve] ?? [];
  return key ? { ...values, [path]: { [key]: usual, ...values[path] } } : values;
}

export const formChoice = (path) =>
  wide(
    choice(`${path}.form`, "Is it worth more when more people use it?", NAMES, {
      values: (form) => withForm(path, form),
    }),
  );

export function strengthField(path, label) {
  const form = FORMS[get(`${path}.form`)];
  return form && wide(field(`${path}.strength`, label, form.as, { required: true, help: form.meaning }));
}

export function networkInputs() {
  const path = "market.network";
  const network = get(path);
  const [key, label] = SHAPES[network?.curve] ?? [];
  const help = "Left empty, Tierwise assumes the largest network that can hold.";
  return fields(
    formChoice(path),
    network && [
      strengthField(path, "Strength"),
      wide(
        field(`${path}.start`, "Share that uses it today", "share", {
          placeholder: "such as 5%",
          help: !get("books") && help,
        }),
      ),
      choice(`${path}.curve`, "It grows with users", CURVES, { values: (curve) => withCurve(path, curve) }),
      key && field(`${path}.${key}`, label, "amount", { required: true }),
      network.form === "multiplicative" &&
        field(`${path}.baseline`, "Worth with no other users", "ratio", { placeholder: "100%" }),
    ],
  );
}
