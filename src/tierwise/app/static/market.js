// The market: its form, the slider for the network's strength, and the upload of a market file.

import { ask, encoded, onFile } from "./api.js";
import { byId, element, fieldsOf, list, numeric, redraw, wide, words } from "./fields.js";
import { attempt } from "./problems.js";

const RANGE = { low: "Lowest", high: "Highest" };
const FAMILIES = {
  lognormal: ["Lognormal: a few pay much more", { median: "Median", sigma: "Spread (sigma)" }],
  normal: ["Normal: a bell curve", { mean: "Mean", sd: "Standard deviation" }],
  uniform: ["Uniform: evenly spread", RANGE],
  exponential: ["Exponential", { mean: "Mean" }],
  gamma: ["Gamma", { shape: "Shape", scale: "Scale" }],
  weibull: ["Weibull", { shape: "Shape", scale: "Scale" }],
  beta: ["Beta", { a: "Shape a", b: "Shape b", ...RANGE }],
  discrete: ["A list of values", { values: "Values, with spaces between", weights: "Their weights, if not equal" }],
  mixture: ["Several segments", {}],
};
const FORMS = {
  additive: "Adds the same to every product",
  multiplicative: "Multiplies what customers would pay",
  "per-quality": "Adds to each point of quality",
};
const CURVES = { linear: "Linear", power: "Power", log: "Logarithmic", saturating: "Saturating" };
const SHAPES = { power: ["exponent", 0.5], log: ["rate", 5], saturating: ["rate", 5] };

const group = (legend, ...fields) =>
  element("fieldset", {}, element("legend", {}, legend), element("div", { className: "fields" }, ...fields));
const only = (object, keys) => Object.fromEntries(keys.map((key) => [key, object[key]]));

/** What was typed for another distribution or curve stays in the form, and out of the request. */
function valuationRequest(valuation) {
  const kept = only(valuation, ["weight", "distribution", ...Object.keys(FAMILIES[valuation.distribution][1])]);
  return valuation.distribution === "mixture" ? { ...kept, segments: valuation.segments.map(valuationRequest) } : kept;
}

function networkRequest(network) {
  const keys = [SHAPES[network.curve]?.[0], network.form === "multiplicative" && "baseline"];
  return only(network, ["form", "curve", "strength", "start", ...keys.filter(Boolean)]);
}

/** `changed` gets the part that changed. `typicalPrice` gives a price and a quality, to scale the slider by. */
export function marketEditor(market, changed, typicalPrice) {
  const slider = byId("strength");

  function valuationFields(valuation, path) {
    const { input, choice } = fieldsOf(valuation, path, () => changed("valuation"));
    const names = Object.fromEntries(Object.entries(FAMILIES).map(([key, [name]]) => [key, name]));
    const fields = [wide(choice("distribution", "Distribution", names, draw))];
    for (const [key, label] of Object.entries(FAMILIES[valuation.distribution][1])) {
      fields.push(valuation.distribution === "discrete" ? wide(input(key, label, { kind: list })) : input(key, label));
    }
    if (path !== "market.valuation") fields.push(input("weight", "Weight"));
    return valuation.distribution === "mixture" ? [...fields, ...segmentFields(valuation, path)] : fields;
  }

  function segmentFields(valuation, path) {
    const fresh = () => ({ weight: 1, distribution: "lognormal" });
    const segments = (valuation.segments ??= [fresh()]);
    function button(text, edit) {
      const onclick = () => {
        edit();
        draw();
        changed("valuation");
      };
      return element("button", { type: "button", id: `${path}.${text.split(" ")[0]}`, onclick }, text);
    }
    const buttons = [button("Add a segment", () => segments.push(fresh()))];
    if (segments.length > 1) buttons.push(button("Remove the last", () => segments.pop()));
    return [
      ...segments.map((one, at) => wide(group(`Segment ${at + 1}`, ...valuationFields(one, `${path}.segments[${at + 1}]`)))),
      element("div", { className: "buttons wide" }, ...buttons),
    ];
  }

  function networkFields(network) {
    const { input, choice } = fieldsOf(network, "market.network", () => {
      scaleSlider();
      changed("network");
    });
    const [shape, usual] = SHAPES[network.curve] ?? [];
    if (shape) network[shape] ??= usual;
    return [
      wide(choice("form", "How other users add value", FORMS, draw)),
      input("strength", "Strength (0 for none)"),
      choice("curve", "Growth with users", CURVES, draw),
      ...(shape ? [input(shape, shape === "rate" ? "Rate" : "Exponent")] : []),
      ...(network.form === "multiplicative" ? [input("baseline", "Baseline with no users", { placeholder: "1" })] : []),
      input("start", "Share that uses it today", { placeholder: "such as 0.05" }),
    ];
  }

  /** Rivals come from a market file. The form only shows them, or drops them. */
  function rivalsGroup() {
    if (!market.rivals?.length) return [];
    const onclick = () => {
      delete market.rivals;
      draw();
      changed("rivals");
    };
    const sells = (rival) => rival.products.map((product) => `${product.name} at ${product.price}`).join(", ");
    const lines = [...market.rivals.map((rival) => `${rival.name}: ${sells(rival)}.`), "To change them, upload a market file."];
    const button = element("button", { type: "button", onclick }, "Remove the rivals");
    const rivals = group(
      "Rivals",
      ...lines.map((line) => element("p", { className: "hint wide" }, line)),
      element("div", { className: "buttons wide" }, button),
    );
    rivals.dataset.field = "market.rivals";
    return [rivals];
  }

  function draw() {
    const { input } = fieldsOf(market, "market", changed);
    const sizes = [
      input("size", "Potential customers", { placeholder: "1" }),
      input("fixed_cost", "Fixed cost per product", { placeholder: "0" }),
      input("currency", "Currency", { kind: words, placeholder: "such as USD" }),
      input("period", "Period", { kind: words, placeholder: "such as month" }),
      wide(input("hassle", "Hassle of using any product, in money", { placeholder: "0" })),
    ];
    redraw(
      byId("market-fields"),
      element("div", { className: "fields" }, ...sizes),
      group("What customers would pay for one point of quality", ...valuationFields(market.valuation, "market.valuation")),
      group("Network effect", ...networkFields(market.network)),
      ...rivalsGroup(),
    );
  }

  function scaleSlider() {
    const { form, strength } = market.network;
    const { price, quality } = typicalPrice();
    const usual = { additive: price, multiplicative: 1, "per-quality": price / quality }[form];
    const middle = [strength, usual, 1].find((value) => typeof value === "number" && value > 0);
    slider.step = Number(`1e${Math.floor(Math.log10(middle / 20))}`);
    slider.max = numeric.show(Math.ceil((2 * middle) / slider.step - 1e-9) * slider.step);
    slider.value = Number(strength) || 0;
    byId("strength-shown").value = typeof strength === "number" ? +strength.toPrecision(4) : "";
  }

  function replace(other) {
    market = structuredClone(other);
    market.network ??= { form: "additive", curve: "linear", strength: 0 };
    draw();
    scaleSlider();
  }

  slider.addEventListener("input", () => {
    market.network.strength = slider.valueAsNumber;
    byId("strength-shown").value = byId("market.network.strength").value = slider.value;
    changed("slider");
  });
  onFile(byId("market-file"), (file) =>
    attempt("market", "market-file", async () => {
      replace((await ask("market", { file: await encoded(file) })).market);
      changed("file");
    }),
  );
  replace(market);

  return {
    request: () => ({ ...market, valuation: valuationRequest(market.valuation), network: networkRequest(market.network) }),
    replace,
  };
}
