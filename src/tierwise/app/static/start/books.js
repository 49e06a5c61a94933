// The way in for a seller with customers: the market is calibrated to today's sales.

import { refusal } from "../api.js";
import { fields, hint, wide } from "../forms/dom.js";
import { checkBox, field, labelledCheck } from "../forms/fields.js";
import { column, grid, inUse } from "../forms/grid.js";
import { elasticityOf } from "../forms/numbers.js";
import { folded } from "../project/facts.js";
import { hasEvidence, upToDate, withBooks } from "../project/origin.js";
import { only, withValues } from "../project/paths.js";
import { isBlank, withColumns } from "../project/requests.js";
import { get } from "../project/store.js";
import { booksSource } from "../ways/books.js";
import { alike, answeredMarket, before, FORM, finish, isChanged, isSameWay, kept } from "./form.js";
import { marketStep, questions, step } from "./questions.js";

const SALES = `${FORM}.sales`;

const SHARED = ["name", "price", "cost", "fixed_cost", "required", "min_price", "max_price"]; // with the catalog

/** The products after the changes to the sales. All else about them stays as it was. */
function products(sales) {
  const old = new Map((before("sales") ?? []).filter((row) => row.name).map((row) => [folded(row.name), row]));
  const now = new Map(sales.filter((row) => !isBlank(row)).map((row) => [folded(row.name), row]));
  const successor = (name) => now.get(name) ?? sales.findLast((row) => row.name && folded(row.was) === name);
  const followed = (kept("catalog") ?? []).flatMap((row) => {
    const name = folded(row.name);
    const [was, is] = [old.get(name), name && successor(name)];
    if (!is || (was && !now.has(name) && old.has(folded(is.name)))) return was ? [] : [row];
    const changed = SHARED.filter((key) => (was ? !alike(was[key], is[key]) : is[key] != null));
    return [withValues(row, Object.fromEntries(changed.map((key) => [key, is[key]])))];
  });
  const listed = new Set(followed.map((row) => folded(row.name)));
  const isNew = ([name, row]) => !listed.has(name) && !old.has(name) && !old.has(folded(row.was));
  const added = [...now].filter(isNew).map(([, row]) => ({
    ...(!get("advice.allow_drop") && row.price > 0 && { required: true }),
    ...only(row, SHARED),
  }));
  return [...followed, ...added.toSorted((one, other) => one.price - other.price)];
}

/** To be required is not enough: the search could then put a price on it. */
function withFreePlan(catalog, isKept) {
  const rules = isKept ? { required: true, max_price: 0 } : { required: undefined, max_price: undefined };
  return catalog.map((row) => (row.price === 0 && (isKept || isSameWay()) ? withValues(row, rules) : row));
}

function answered() {
  const { sales, lost, change, keep_free } = get(FORM);
  if (lost <= 0 || lost > 0.99) throw refusal(`${FORM}.lost`, "must be above 0% and at most 99%.");
  const books = {
    sales: withColumns(
      sales.map(({ was: _, ...row }) => row),
      ["name", "price", "customers"],
    ),
    market: answeredMarket({ whole: false }),
    elasticity: isChanged("lost") ? lost && elasticityOf(lost) : get("books.elasticity"),
  };
  const catalog = isChanged("keep_free") ? withFreePlan(products(sales), keep_free) : products(sales);
  const options = isChanged("change") ? { max_change: change, ...(change != null && { prices: "optimize" }) } : {};
  return { ...withBooks(books, catalog), options };
}

async function submit() {
  const values = answered();
  finish({ ...values, ...(await upToDate(undefined, values)) });
}

function salesStep(more) {
  const source = booksSource(SALES);
  const required = true;
  const columns = [
    column("name", { required }),
    column("price", { required }),
    column("customers", { required }),
    column("cost", { required, label: "Cost per customer" }),
    ...(more ? [column("period"), column("quality")] : []),
    ...["fixed_cost", "required", "min_price", "max_price"]
      .filter((key) => inUse(SALES, key))
      .map((key) => column(key)),
  ];
  const buttons = [
    source.button("Upload a table"),
    labelledCheck("I have earlier prices, or quality scores", checkBox(`${FORM}.more`, { checked: more })),
  ];
  return step(
    "What do you sell today?",
    hint(
      "One row for each plan, the free one too. Its cost is what one more customer costs you. You can paste from a spreadsheet.",
    ),
    grid({ path: SALES, columns, adding: "Add a product", buttons, readTable: source.readTable }),
    more &&
      hint(
        "For earlier prices, give a row for each plan in each period, with today's last. Quality is optional: 2 is worth twice as much as 1.",
      ),
    source.outcome,
  );
}

export function booksQuestions() {
  const more = inUse(SALES, "period", "quality") || Boolean(get(`${FORM}.more`));
  const mayBeShown = more || hasEvidence();
  const lost = mayBeShown
    ? "Leave it empty if earlier prices, a billing export or three quality scores should show it."
    : "Think of your last price rise, or guess: the answer shows what happens if the guess is off. The advice can do without it, but the best lineup cannot.";
  const change =
    "The model is surest near today's prices. Left empty, the advice keeps to 25%, and the lineup has no limit.";
  const places = { sales: SALES, elasticity: `${FORM}.lost` };
  // Advice needs neither the guess nor one market that fits the books, so those wait until another view asks.
  const advice = {
    label: "Get advice",
    view: "advice",
    optional: `${FORM}.lost`,
    submit: () => finish({ ...answered(), "page.view": "advice" }),
  };
  return questions(
    { title: "Start from today's plans and customers", rows: SALES, places, submit, first: advice },
    salesStep(more),
    marketStep({ whole: false }),
    step(
      "Response to price",
      fields(
        wide(
          field(
            `${FORM}.lost`,
            "If all prices rose by 10%, what share of your paying customers would leave?",
            "share",
            { required: !mayBeShown, placeholder: "such as 15%", help: lost },
          ),
        ),
        wide(field(`${FORM}.change`, "How far may a price move?", "ratio", { placeholder: "no limit", help: change })),
        wide(labelledCheck("Keep a free plan on sale", checkBox(`${FORM}.keep_free`))),
      ),
    ),
  );
}
