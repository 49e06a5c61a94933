// The way in for a new product: two estimates describe what customers would pay.

import { ask, refusal } from "../api.js";
import { fields, hint } from "../forms/dom.js";
import { field } from "../forms/fields.js";
import { isBlank } from "../project/requests.js";
import { get } from "../project/store.js";
import { answeredMarket, FORM, finish } from "./form.js";
import { marketStep, productsStep, questions, step } from "./questions.js";

const TOP_TENTH = 1.2815515655446004; // standard deviations above the median
const short = (value) => Number(value.toPrecision(6));

async function submit() {
  const { half, tenth, products } = get(FORM);
  const worthless = products.findIndex((one) => one.quality <= 0);
  if (worthless >= 0) throw refusal(`${FORM}.products[${worthless + 1}].quality`, "must be above 0.");
  if (half <= 0) throw refusal(`${FORM}.half`, "must be above 0.");
  if (tenth <= half) throw refusal(`${FORM}.tenth`, "must be more than it is worth to half of them.");
  const catalog = products.filter((one) => !isBlank(one));
  const basic = catalog.reduce((least, one) => Math.min(least, one.quality ?? least), Number.MAX_VALUE);
  const valuation = {
    distribution: "lognormal",
    median: short(half / basic),
    sigma: short(Math.log(tenth / half) / TOP_TENTH),
  };
  const { market } = await ask("market", { market: { ...answeredMarket({ whole: true }), valuation } });
  finish({ catalog, market, "page.origin": { way: "fresh" } });
}

export const freshQuestions = () =>
  questions(
    { title: "Start from a new product", rows: `${FORM}.products`, submit },
    productsStep(
      "Quality is a ratio of worth: if the most basic version is 1, one worth twice as much to a customer is 2.",
    ),
    step(
      "What is it worth to people?",
      hint(
        "Think of the most basic version, with no other users yet. The answer is only as good as these two estimates.",
      ),
      fields(
        field(`${FORM}.half`, "To half of all potential customers, at least", "amount", {
          required: true,
          placeholder: "such as 5",
        }),
        field(`${FORM}.tenth`, "To the keenest one in ten, at least", "amount", {
          required: true,
          placeholder: "such as 10",
        }),
      ),
    ),
    marketStep({ whole: true }),
  );
