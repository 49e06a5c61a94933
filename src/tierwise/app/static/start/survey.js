// The way in for someone with a survey: what customers would pay is fitted to its answers.

import { ask, encoded, refusal } from "../api.js";
import { button, element, fields, hint, panel, row } from "../forms/dom.js";
import { choice, field } from "../forms/fields.js";
import { fileButton, reading, readingPanel } from "../forms/files.js";
import { at, attempt } from "../forms/notes.js";
import { folded } from "../project/facts.js";
import { findings, fromSurvey, rescaled } from "../project/origin.js";
import { only } from "../project/paths.js";
import { isBlank } from "../project/requests.js";
import { amend, edit, get } from "../project/store.js";
import { answeredMarket, FORM, finish, kept } from "./form.js";
import { marketStep, productsStep, questions, step } from "./questions.js";

const SURVEY = `${FORM}.survey`;
const PLACE = "survey source";
const OTHER_SCALE =
  "The survey asks about none of the products that you had listed. Check that their qualities are on its scale.";
const LAYOUTS = {
  "": "Detect it",
  stated: "stated: one amount each",
  intervals: "intervals: a low and a high amount",
  counts: "counts: how many said yes at each price",
  answers: "answers: a price, and yes or no",
  "gabor-granger": "gabor-granger: a column for each price",
  "double-bounded": "double-bounded: two prices, two answers",
  "van-westendorp": "van-westendorp: too cheap to too expensive",
  products: "products: a column of amounts for each",
  adoption: "adoption: amounts at several network sizes",
  history: "history: past prices and shares",
};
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
/** The server's account of the file that it read last. Markup is never kept in the project, which anyone may edit. */
let account = {};

function request(market) {
  const file = { ...get(`${SURVEY}.file`), ...reading(`${SURVEY}.reading`) };
  return {
    ...only(get(SURVEY), ["quality", "distribution"]),
    ...only(get(`${SURVEY}.reading`), ["layout", "yes", "missing"]),
    file,
    market,
  };
}

/** A survey of several products measures their qualities, so they join the list, and the others move onto their scale. */
function withSurveyed(products, qualities, addedBefore = []) {
  const surveyed = Object.keys(qualities).map(folded);
  const isLeftOver = ({ name }) => addedBefore.includes(folded(name)) && !surveyed.includes(folded(name));
  const rows = rescaled(
    products.filter((one) => !isBlank(one) && !isLeftOver(one)),
    qualities,
  );
  const joining = Object.keys(qualities).filter((name) => !rows.some((one) => folded(one.name) === folded(name)));
  const isAdrift = surveyed.length > 0 && joining.length === surveyed.length && rows.some((one) => one.quality);
  const all = [...rows, ...joining.map((name) => ({ name, quality: qualities[name] }))];
  const added = [...addedBefore.filter((name) => surveyed.includes(name)), ...joining.map(folded)];
  return { products: all.length ? all : [{}, {}, {}], added, isAdrift };
}

/** As much of the market as is answered so far, since the fit allows for its hassle and its network. */
function marketSoFar() {
  const { hassle, network } = get(`${FORM}.market`) ?? {};
  const strength = typeof network?.strength === "number" ? network.strength : 1;
  return {
    valuation: kept("market.valuation"),
    hassle: typeof hassle === "number" ? hassle : undefined,
    network: network && { ...network, strength },
  };
}

async function look() {
  const file = get(`${SURVEY}.file`);
  const addedBefore = get(`${SURVEY}.found.added`);
  amend({ [`${SURVEY}.found`]: addedBefore && { added: addedBefore } }, true);
  const answer = await ask("fit", request(marketSoFar()));
  if (file !== get(`${SURVEY}.file`)) return;
  account = { file, fragment: answer.fragment };
  const { products, added, isAdrift } = withSurveyed(get(`${FORM}.products`), answer.fit.qualities ?? {}, addedBefore);
  const found = { ...findings(answer), added };
  if (isAdrift) found.notes = [...found.notes, OTHER_SCALE];
  const listed = found.products.length || addedBefore?.length ? products : get(`${FORM}.products`);
  amend({ [`${SURVEY}.found`]: found, [`${FORM}.products`]: listed }, true);
}

const choose = (file) =>
  attempt(PLACE, at(PLACE), async () => {
    edit({ [`${SURVEY}.file`]: await encoded(file), [`${SURVEY}.reading`]: undefined });
    await look();
  });

async function submit() {
  if (!get(`${SURVEY}.file`)) throw refusal("file", "Choose a survey first.");
  const market = { ...answeredMarket({ whole: true }), valuation: kept("market.valuation") };
  // The survey replaces this strength. The fit needs only the form.
  if (market.network && get(`${SURVEY}.found.strength`)) market.network.strength ??= 1;
  const products = get(`${FORM}.products`).filter((one) => !isBlank(one));
  finish(await fromSurvey(request(market), { catalog: products, today: kept("today") }, get(`${SURVEY}.found.added`)));
}

function surveyStep() {
  const { file, found } = get(SURVEY);
  const settings = [
    choice(`${SURVEY}.reading.layout`, "Layout", LAYOUTS),
    field(`${SURVEY}.reading.yes`, "Answers that mean yes", "answers", { placeholder: "Definitely; Probably" }),
    field(`${SURVEY}.reading.missing`, "Codes for no answer", "answers", { placeholder: "99; 999" }),
    choice(`${SURVEY}.distribution`, "Shape", FAMILIES),
  ];
  const again = () => attempt(PLACE, at(PLACE), look);
  const isGuessed =
    found?.layout &&
    !get(`${SURVEY}.reading.layout`) &&
    found.notes.some((note) => note.includes(`“${found.layout}” under “Layout”`));
  function confirm() {
    edit({ [`${SURVEY}.reading.layout`]: found.layout });
    again();
  }
  // The server's templates have escaped the fragment.
  const read =
    found?.respondents &&
    file === account.file &&
    element("div", { className: "account", innerHTML: account.fragment });
  return step(
    "Your survey",
    hint(
      "A spreadsheet, or an export from a survey tool: amounts that people would pay, ranges, yes or no at a price, or the Van Westendorp questions.",
    ),
    row(
      fileButton("Choose a survey", choose),
      file &&
        element(
          "span",
          { role: "status" },
          found?.respondents ? `${file.name}: ${found.respondents.toLocaleString("en")} respondents` : file.name,
        ),
    ),
    (found?.notes ?? []).map((note) => element("p", { className: "remark finding" }, note)),
    isGuessed && row(button("It is read correctly", confirm)),
    read && panel("account", "How it was read", false, read),
    element("div", { field: PLACE, className: "source" }, file && readingPanel(`${SURVEY}.reading`, again, settings)),
  );
}

export function surveyQuestions() {
  const found = get(`${SURVEY}.found`);
  const surveyed = (found?.products ?? []).map(folded);
  const products = surveyed.length
    ? productsStep(
        "The survey gives the qualities of the products that it asked about. Score any others on the same scale.",
        ({ name }) => surveyed.includes(folded(name)),
      )
    : productsStep(
        "Quality is a ratio of worth: if the product that the survey asked about is 1, one worth twice as much to a customer is 2.",
      );
  if (!surveyed.length)
    products.append(
      fields(field(`${SURVEY}.quality`, "Quality of the product asked about", "amount", { required: true })),
    );
  return questions(
    { title: "Start from a survey", rows: `${FORM}.products`, places: { file: PLACE }, submit },
    surveyStep(),
    products,
    marketStep({ whole: true, measured: found?.strength }),
  );
}
