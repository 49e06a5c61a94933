// The rollout: what a change of prices brings from period to period, and how to treat existing customers.

import { element, fields, hint, panel, wide } from "../forms/dom.js";
import { choice, field } from "../forms/fields.js";
import { inputPanels } from "../inputs/panels.js";
import { INPUTS, inputs, isBlank } from "../project/requests.js";
import { get } from "../project/store.js";
import { advising, churnFields } from "./advice.js";
import { answerFrom, fileOf } from "./answers.js";

const PRICES = { advice: "The advice", lineup: "The lineup" };
const GRACES = {
  "": "Compare the usual policies",
  0: "Move to the new prices at once",
  ...Object.fromEntries([3, 6, 12].map((periods) => [periods, `Keep their price for ${periods} periods`])),
  forever: "Keep their price for good",
};

function body() {
  const { rollout, ...rest } = advising();
  return {
    ...inputs(),
    launch: undefined,
    ...rest,
    rollout: { ...rollout, ...(!get("books") && { prices: "lineup" }) },
  };
}

function rolloutInputs() {
  const policy = choice("rollout.grace", "Existing customers", GRACES);
  const select = policy.querySelector("select");
  // An object lists its numbers first.
  select.prepend(select.querySelector('[value=""]'));
  select.value = get("rollout.grace") ?? "";
  return [
    fields(
      get("books") && wide(choice("rollout.prices", "New prices from", PRICES)),
      wide(policy),
      field("rollout.periods", "Periods to look ahead", "count", { placeholder: "24" }),
      churnFields(),
    ),
    hint("Your last rise, and who left after it, show how much it takes to make a customer leave."),
    element("div", { field: "rollout" }),
    element("div", { field: "records" }),
  ];
}

function panels() {
  const [header, ...usual] = inputPanels();
  return [header, panel("rollout-panel", "Rollout", true, rolloutInputs()), usual];
}

export const rollout = {
  title: "Rollout",
  working: "Following customers from period to period…",
  get rests() {
    return [...INPUTS.filter((key) => key !== "launch"), "rollout", ...(get("books") ? ["advice", "records"] : [])];
  },
  isOffered: () => Boolean(get("catalog")) && get("today")?.every(isBlank) === false,
  request: answerFrom("rollout", body),
  inputs: panels,
  downloads: [
    ["Report", "rollout.html", fileOf("report")],
    ["Workbook", "rollout.xlsx", fileOf("workbook")],
  ],
};
