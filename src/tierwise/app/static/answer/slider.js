// The slider for the network's strength.

import { element } from "../forms/dom.js";
import { show } from "../forms/numbers.js";
import { FORMS } from "../inputs/network.js";
import { isDerived } from "../project/origin.js";
import { get, type } from "../project/store.js";

const PATH = "market.network.strength";

/** A strength of the usual size for this form, judged by a product from the middle of the catalog. */
function usual(form) {
  const { price, cost, quality } = get("catalog")[get("catalog").length >> 1] ?? {};
  const typical = price || 2 * cost;
  return { additive: typical, multiplicative: 1, "per-quality": typical / quality }[form];
}

export function strengthSlider() {
  const form = get("market.network.form");
  if (!(form in FORMS) || isDerived(PATH)) return undefined;
  const slider = element("input", { type: "range", id: "strength", min: 0 });
  const output = element("output", { ariaLive: "off" });
  const say = () => {
    output.value = typeof get(PATH) === "number" ? show(get(PATH), FORMS[form].as) : "";
  };
  slider.refresh = () => {
    const middle = [get(PATH), usual(form), 1].find((value) => typeof value === "number" && value > 0);
    slider.step = Number(`1e${Math.floor(Math.log10(middle / 20))}`);
    slider.max = Number((Math.ceil((2 * middle) / slider.step - 1e-9) * slider.step).toPrecision(12));
    slider.value = Number(get(PATH)) || 0;
    say();
  };
  slider.refresh();
  slider.oninput = () => {
    slider.focus(); // a touch does not, and a slider without the focus would be scaled again under the finger
    type(PATH, slider.valueAsNumber);
    say();
  };
  return element(
    "div",
    { className: "strength" },
    element("label", { htmlFor: slider.id }, "Network effect"),
    slider,
    output,
  );
}
