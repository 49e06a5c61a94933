// Fit the market from a survey, and keep the survey for as long as the market is the fitted one.

import { Refusal, ask, encoded, onFile } from "./api.js";
import { byId, fieldsOf, readingFields, words } from "./fields.js";
import { attempt } from "./problems.js";

const FAMILIES = {
  "": "The one that fits best",
  lognormal: "Lognormal",
  weibull: "Weibull",
  gamma: "Gamma",
  normal: "Normal",
  exponential: "Exponential",
  uniform: "Uniform",
  discrete: "The answers as they are",
};

const answers = {
  show: (values) => (values ?? []).join("; "),
  read: (text) => (text.trim() ? text.split(";").map((one) => one.trim()).filter(Boolean) : undefined),
};

/** `fitted` is called with each new fit, once the market's form holds it. */
export function surveyEditor(market, fitted) {
  const settings = { quality: 1 };
  const reading = readingFields(byId("survey-reading"));
  const { input, choice } = fieldsOf(settings, "survey", () => {});
  let file, last;

  function estimated(withNetwork) {
    const { valuation, network } = market.request();
    return JSON.stringify([valuation, withNetwork && network]);
  }

  async function fit() {
    if (!file) throw new Refusal([{ field: "survey", message: "Choose a survey first." }]);
    const request = { ...settings, file: { ...(await file), ...reading() }, market: market.request() };
    const { fit, fragment } = await ask("fit", request);
    market.replace(fit.market);
    const withNetwork = "strength" in fit.parameters;
    last = { request, withNetwork, estimate: estimated(withNetwork) };
    byId("survey-result").innerHTML = fragment; // escaped by the server's templates
    fitted(fit);
  }

  byId("survey-fields").append(input("quality", "Quality asked about"), choice("distribution", "Shape", FAMILIES));
  byId("survey-reading").append(
    input("layout", "Layout (--layout)", { kind: words, placeholder: "such as products" }),
    input("yes", "Answers that mean yes (--yes)", { kind: answers, placeholder: "Definitely; Probably" }),
    input("missing", "Codes for no answer (--missing)", { kind: answers, placeholder: "99; 999" }),
  );
  onFile(byId("survey-file"), (chosen) => {
    byId("survey-name").textContent = chosen.name;
    attempt("survey", "survey", () => (file = encoded(chosen)));
  });
  byId("fit").onclick = async () => {
    byId("fit").textContent = "Fitting…";
    await attempt("survey", "survey", fit);
    byId("fit").textContent = "Fit the market";
  };

  return {
    request() {
      if (!last) return undefined;
      const linked = last.estimate === estimated(last.withNetwork);
      byId("survey-link").textContent = linked
        ? "The market is fitted to this survey, and the answer shows its uncertainty."
        : "The market has changed since this fit, so the answer no longer shows the survey's uncertainty.";
      return linked ? last.request : undefined;
    },
  };
}
