// The advice: one price list for every market that fits the books, and the price test that would sharpen it.

import { button, element, fields, hint, panel, row, wide } from "../forms/dom.js";
import { field } from "../forms/fields.js";
import { column, grid } from "../forms/grid.js";
import { catalogInputs } from "../inputs/catalog.js";
import { responseField } from "../inputs/market.js";
import { formChoice, strengthField } from "../inputs/network.js";
import { rivalInputs } from "../inputs/rivals.js";
import { dropCheck } from "../inputs/rules.js";
import { folded } from "../project/facts.js";
import { isMeasured, knownMarket } from "../project/origin.js";
import { isBlank, testResults, withColumns } from "../project/requests.js";
import { edit, get } from "../project/store.js";
import { revise } from "../start/form.js";
import { answerFrom, fileOf } from "./answers.js";
import { exportInputs } from "./books.js";
import { source } from "./sources.js";

const TEST = "advice.test";
const TEST_COLUMNS = [
  { key: "group", label: "Group", as: "text", required: true },
  { key: "visitors", label: "Visitors", as: "count" },
  column("name", { required: true }),
  column("price", { required: true }),
  column("customers", { required: true }),
];

/** Today's plans have no qualities until another view has matched a market to the books. */
const isScored = () => get("catalog").every((one) => one.quality != null || !isMeasured(one));

/** What the advice rests on beside the books, the catalog and the rules. Its rollout sends the same. */
export function advising() {
  const free = get("books.sales")?.findLast((one) => one.price === 0);
  const isReleased = (one) => folded(one.name) === folded(free.name) && !one.required;
  const charge_free = Boolean(free) && get("catalog").some(isReleased);
  return {
    advice: { ...get("advice"), charge_free, test: testResults() },
    rollout: get("rollout"),
    records: get("records"),
  };
}

const body = () => ({
  books: { ...get("books"), market: knownMarket() },
  catalog: isScored() && !get("catalog").every(isBlank) ? withColumns(get("catalog"), ["quality", "cost"]) : undefined,
  options: get("options"),
  ...advising(),
});

/** The rollout has these too. */
export const churnFields = () => [
  field("rollout.churn", "Churn in each period", "share", {
    placeholder: get("records.subscriptions") ? "from the export" : "such as 3%",
  }),
  field("rollout.last_rise", "Your last price rise", "ratio", { placeholder: "such as 10%" }),
  field("rollout.left_after_rise", "Extra share that left after it", "share", { placeholder: "such as 4%" }),
];

function customerInputs() {
  const [churn, ...lastRise] = churnFields();
  return [
    responseField(),
    fields(wide(churn), lastRise),
    hint("With the churn, the advice also shows its first year."),
    element("div", { field: "rollout" }),
  ];
}

const limitInputs = () => [
  fields(
    wide(field("options.max_change", "Largest change of a price", "ratio", { placeholder: "25%" })),
    field("options.price_ending", "Prices end in", "amount", { placeholder: "such as 0.99" }),
    field("options.price_step", "Prices rise in steps of", "amount", { placeholder: "such as 5" }),
    field("options.max_products", "Limit on products", "count", { placeholder: "no limit" }),
    field("options.min_network", "Smallest share to reach", "share", { placeholder: "such as 60%" }),
    dropCheck(),
  ),
  element("div", { field: "options" }),
];

function testInputs() {
  const made = source("test", { request: (test) => ({ test }), values: ({ rows }) => ({ [TEST]: rows }) });
  const upload = made.button("Upload the results");
  const remove = button("Remove the results", () => edit({ [TEST]: undefined }));
  const settings = { path: TEST, title: "Test", columns: TEST_COLUMNS, adding: "Add a row", readTable: made.readTable };
  return get(TEST)
    ? [
        hint("The advice takes these results into account."),
        grid({ ...settings, buttons: [upload, remove] }),
        made.outcome,
      ]
    : [
        hint(
          "“Price test”, among the downloads, says which prices to show to which new visitors. Fill in each group's visitors and each plan's new customers, and bring it back.",
        ),
        row(upload),
        made.outcome,
      ];
}

const marketInputs = () => [
  fields(
    wide(field("market.size", "Potential customers", "count", { required: true })),
    formChoice("market.network"),
    strengthField("market.network", "Strength"),
  ),
  element("div", { field: "market" }),
];

const inputs = () => [
  element(
    "header",
    { field: "books" },
    row(
      hint("From your books."),
      button("Change your answers", () => revise("books")),
    ),
  ),
  panel("customers-panel", "Your customers", true, customerInputs()),
  panel("test-panel", "Price test", true, testInputs()),
  panel("limits-panel", "Limits", false, limitInputs()),
  panel("export-panel", "Billing export", false, exportInputs()),
  panel("known-panel", "Market", false, marketInputs()),
  panel(
    "rivals-panel",
    "Rivals",
    Boolean(get("market.rivals")),
    rivalInputs({
      conduct: "The advice allows that they may follow a cut in price.",
      ...(!isScored() && { how: "Their products are placed among yours by price." }),
    }),
  ),
  isScored() && panel("plans-panel", "New plans", false, catalogInputs()),
];

export const advice = {
  title: "Advice",
  working: "Trying prices in every market that fits your books…",
  rests: ["books", "market", "catalog", "options", "advice", "rollout", "records"],
  isOffered: () => Boolean(get("books") && get("catalog")),
  needsMarket: false,
  request: answerFrom("advise", body),
  inputs,
  downloads: [
    ["Report", "advice.html", fileOf("report")],
    ["Workbook", "advice.xlsx", fileOf("workbook")],
    ["Price test", "price-test.xlsx", fileOf("test", "This advice proposes no price test.")],
  ],
};
