// The way in from features and a conjoint study, and the pricing page that it leads to.
//
// The questions and the panels are the same fields, which stand at `pricing` and `market` in the project.

import { Refusal } from "../api.js";
import { button, byId, element, fields, hint, panel, row, wide } from "../forms/dom.js";
import { checkBox, choice, field, labelledCheck, missing } from "../forms/fields.js";
import { tableSource } from "../forms/files.js";
import { column, grid, inUse } from "../forms/grid.js";
import { attempt, goToProblem } from "../forms/notes.js";
import { unread } from "../forms/readings.js";
import { formChoice, strengthField } from "../inputs/network.js";
import { rivalInputs } from "../inputs/rivals.js";
import { only } from "../project/paths.js";
import { isBlank, withColumns } from "../project/requests.js";
import { amend, edit, get } from "../project/store.js";
import { step } from "../start/questions.js";
import { answerFrom, fileOf } from "./answers.js";
import { completed, source } from "./sources.js";
import { featureTicks } from "./ticks.js";

const FEATURES = "pricing.features";
const STUDY = "pricing.study";
const TODAY = "pricing.today";
const STUDIED = "page.studied"; // all the features of the study, of which the seller may remove some
const LEVELS = ["attribute", "level", "amount"];
const OWN = ["cost", "every_tier", "from_tier", "needs"];
const LAYOUTS = {
  "": "Detect it",
  choices: "Choices between products",
  "part-worths": "Each person's part-worths",
  respondents: "What each person would pay for each feature",
};

function studyInputs() {
  const studyOf = (file, settings) => ({ file, ...only(get(settings), ["layout", "price_levels"]) });
  const made = source("study", {
    request: (file, settings) => ({ study: studyOf(file, settings) }),
    values: ({ rows }, file, settings) => ({
      [STUDY]: studyOf(file, settings),
      [STUDIED]: rows,
      [FEATURES]: completed(rows, get(FEATURES), OWN),
    }),
    more: (path) => [
      choice(`${path}.layout`, "Layout", LAYOUTS),
      field(`${path}.price_levels`, "Prices that were shown", "list", { placeholder: "such as 9; 19; 29" }),
    ],
  });
  const name = get(`${STUDY}.file.name`);
  return element(
    "div",
    { field: STUDY },
    hint(
      "A table of people's choices, or of their part-worths, as a conjoint tool exports it. Raw choices take some seconds to read.",
    ),
    row(made.button(name ? "Upload another study" : "Upload the study"), name && hint(name)),
    name && made.account && panel("study-account", "What it shows", false, made.account),
    made.outcome,
  );
}

function featureInputs() {
  const made = source("features", {
    request: (features) => ({ features }),
    values: ({ rows }) => ({ [FEATURES]: completed(rows, get(FEATURES), LEVELS) }),
  });
  const columns = [
    column("name", { label: "Feature", required: true }),
    inUse(FEATURES, "attribute") && { key: "attribute", label: "A level of", as: "text" },
    column("cost", { label: "Cost per customer", required: true }),
    { key: "every_tier", label: "In every tier", as: "flag" },
    inUse(FEATURES, "from_tier") && { key: "from_tier", label: "From tier", as: "count" },
    inUse(FEATURES, "needs") && { key: "needs", label: "Needs", as: "text" },
  ].filter(Boolean);
  const uncosted = (one) => !isBlank(one) && one.cost == null;
  const fill = () => get(FEATURES).map((one) => (uncosted(one) ? { ...one, cost: 0 } : one));
  const buttons = [
    made.button("Upload features"),
    get(FEATURES)?.some(uncosted) && button("Put 0 for the empty costs", () => edit({ [FEATURES]: fill() })),
  ];
  return [
    hint(
      "The study lists them. Give what each costs you for one more customer, and remove any that you would not sell.",
    ),
    grid({ path: FEATURES, columns, adding: "Add a feature", buttons, readTable: made.readTable }),
    made.outcome,
  ];
}

const marketInputs = () => [
  fields(
    wide(
      field("market.size", "Potential customers", "count", {
        required: true,
        help: "Everyone for whom the study's respondents stand.",
      }),
    ),
    wide(
      field("pricing.share", "Share that buys such a product today", "share", {
        placeholder: "not known",
        help: "People buy more readily in a study than in life. This corrects for that.",
      }),
    ),
    formChoice("market.network"),
    strengthField("market.network", get("page.screen") === "work" ? "Strength" : "How much more?"),
    field("market.currency", "Currency", "text", { placeholder: "such as USD" }),
    field("market.period", "Prices and costs are per", "text", { placeholder: "such as month" }),
    wide(field("market.fixed_cost", "Fixed cost of keeping one tier on sale", "amount", { placeholder: "0" })),
  ),
  element("div", { field: "market" }),
];

const tierInputs = () => [
  fields(
    wide(field("pricing.tiers", "Tiers, at most", "count", { placeholder: "3" })),
    field("pricing.min_price", "Lowest price", "amount", { placeholder: "none" }),
    field("pricing.max_price", "Highest price", "amount", { placeholder: "the study's highest" }),
    field("pricing.price_ending", "Prices end in", "amount", { placeholder: "such as 0.99" }),
    field("pricing.price_step", "Prices rise in steps of", "amount", { placeholder: "such as 5" }),
    field("pricing.max_change", "Largest change of a price", "ratio", { placeholder: "no limit" }),
    field("pricing.min_network", "Smallest share to reach", "share", { placeholder: "such as 60%" }),
    wide(labelledCheck("The lowest tier is free", checkBox("pricing.free_tier"))),
  ),
  element("div", { field: "pricing" }),
];

function todayInputs() {
  const columns = [
    column("name", { label: "Tier", required: true }),
    column("price", { required: true }),
    column("customers"),
  ];
  const source = tableSource(TODAY, {
    values: (rows) => ({
      [TODAY]: completed(
        rows.map((one) => only(one, ["name", "price", "customers"])),
        get(TODAY),
        ["features"],
      ),
    }),
  });
  return [
    hint(
      "What you sell now, to compare with. Tick what each tier has. Its customers, if you give them, set the level of demand.",
    ),
    grid({ path: TODAY, title: "Today", columns, adding: "Add today's tier", readTable: source.readTable }),
    featureTicks(TODAY, "Today", get(FEATURES)),
    source.outcome,
  ];
}

const describe = (path, title) => featureTicks(path, title, get(STUDIED) ?? get(FEATURES));
const isAnswered = () => Boolean(get(STUDY) && get(FEATURES));

async function submit() {
  function check() {
    const problems = [
      !get(STUDY) && { field: STUDY, message: "Upload the study first." },
      get(FEATURES)?.every(isBlank) && { field: FEATURES, message: "List at least one feature." },
      ...unread(["pricing", "market"]).filter(({ field: path }) => byId(path)),
      ...missing(byId("questions")),
    ].filter(Boolean);
    if (problems.length) throw new Refusal(problems);
    amend({ "page.form": undefined, "page.screen": "work", "page.view": "pricing" }, true);
  }
  if (!(await attempt("questions", (problem) => problem, check))) goToProblem();
}

export function featuresQuestions() {
  // Only a way in that was just begun has a form.
  const back = () => amend({ "page.screen": get("page.form") ? "start" : "work" }, true);
  return [
    element("h1", { tabIndex: -1 }, "Start from features and a conjoint study"),
    step("What are the features worth to people?", studyInputs()),
    get(STUDY) && [step("What do they cost you?", featureInputs()), step("Your market", marketInputs())],
    row(button("Show the pricing page", submit, { className: "primary" }), button("Back", back)),
  ];
}

const inputs = () => [
  element(
    "header",
    { field: STUDY },
    row(
      hint(`From ${get(`${STUDY}.file.name`)}.`),
      button("Change the study", () => amend({ "page.screen": "features" }, true)),
    ),
  ),
  panel("tiers-panel", "Tiers and prices", true, tierInputs()),
  panel("features-panel", "Features", true, featureInputs()),
  panel("respondents-panel", "Market", false, marketInputs()),
  panel(
    "rivals-panel",
    "Rivals",
    Boolean(get("market.rivals")),
    rivalInputs({ how: "Tick what each of their products has.", describe }),
  ),
  panel("today-panel", "Today's tiers", Boolean(get(TODAY)), todayInputs()),
];

const body = () => ({
  pricing: { ...get("pricing"), features: withColumns(get(FEATURES), ["name", "cost"]) },
  market: get("market") ?? {},
});

export const pricing = {
  title: "Pricing page",
  working: "Searching for the best tiers…",
  rests: ["pricing", "market"],
  isOffered: () => isAnswered() && !get("catalog"),
  needsMarket: false,
  request: answerFrom("package", body),
  inputs,
  downloads: [
    ["Report", "pricing-page.html", fileOf("report")],
    ["Workbook", "tiers.xlsx", fileOf("workbook")],
  ],
};
