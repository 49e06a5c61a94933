// Keeps the market matched to the books, or fitted to the survey, while the user changes the rest of it.
//
// `page.origin` holds the `way` in, the paths that are `derived`, the products whose quality is `measured`, and what
// was `known` when they were last worked out.

import { ask } from "../api.js";
import { folded } from "./facts.js";
import { isWithin, only, valueAt, withValues } from "./paths.js";
import { isBlank, testResults, withColumns } from "./requests.js";
import { get } from "./store.js";

const FROM_BOOKS = ["market.valuation", "market.hassle", "market.network.start"];
const TODAY = ["name", "price", "customers", "quality", "cost", "fixed_cost"];

export const isLinked = () => Boolean(get("books") || get("survey"));
export const isDerived = (path) => isLinked() && (get("page.origin.derived") ?? []).some((one) => isWithin(path, one));
export const isMeasured = (row) => isLinked() && (get("page.origin.measured") ?? []).includes(folded(row.name));

const without = (market, paths) =>
  withValues({ market }, Object.fromEntries(paths.map((path) => [path, undefined]))).market;

/** Whether the project has a billing export or a price test, which may show the response to price. */
export const hasEvidence = () => Boolean(get("records.subscriptions") || get("advice.test")?.every(isBlank) === false);
const isLearnt = (books) => books && books.elasticity == null && hasEvidence();

function known(market, derived, books) {
  const evidence = isLearnt(books) ? [get("records.subscriptions.numbers")?.slice(-40), get("advice.test")] : [];
  return JSON.stringify([without(market, derived), books?.elasticity, ...evidence]); // packed numbers end in a checksum
}

/** What the seller knows of the market, without the figures that the books are to show. */
export const knownMarket = () => without(get("market"), FROM_BOOKS);

export const isOutOfDate = () =>
  isLinked() && get("page.origin.known") !== known(get("market"), get("page.origin.derived") ?? [], get("books"));

function origin(way, market, derived, names, books) {
  return { way, derived, measured: names.map(folded), known: known(market, derived, books) };
}

/** The server names a product by its row where the user has not. */
const named = (rows) => rows.map((row, at) => (isBlank(row) || row.name ? row : { ...row, name: `row ${at + 1}` }));

function withQualities(rows, qualities) {
  const byName = new Map(Object.entries(qualities).map(([name, quality]) => [folded(name), quality]));
  return named(rows).map(({ name }, at) =>
    byName.has(folded(name)) ? { ...rows[at], quality: byName.get(folded(name)) } : rows[at],
  );
}

const isScored = ({ quality }) => typeof quality === "number" && quality > 0;

/** What moves a row from the scale of these rows to that of the measured qualities, so that it keeps its place. */
function rescaling(rows, qualities) {
  const next = withQualities(rows, qualities);
  const moves = rows
    .flatMap((row, at) => (next[at] !== row && isScored(row) ? [[row.quality, next[at].quality]] : []))
    .toSorted(([one], [other]) => one - other);
  function place(quality) {
    const [from, to] = moves.findLast(([one]) => one <= quality) ?? [0, 0];
    const above = moves.find(([one]) => one > quality);
    return above ? to + ((quality - from) * (above[1] - to)) / (above[0] - from) : (quality * to) / from;
  }
  const isSame = moves.every(([from, to]) => from === to);
  return (row) => (isSame || !isScored(row) ? row : { ...row, quality: place(row.quality) });
}

/** As `withQualities`, and the other products keep their places among the measured ones. Calibration does that itself. */
export function rescaled(rows, qualities) {
  const moved = rescaling(rows, qualities);
  return withQualities(rows, qualities).map((row, at) => (row === rows[at] ? moved(row) : row));
}

/** The sales as the user gave them. */
export const ownSales = ({ sales, qualities_assumed }) =>
  qualities_assumed ? sales.map(({ quality: _, ...row }) => row) : sales;

/** A rival is scored against the qualities on show, so these must stay as they are while there is one. */
function withFixedScale(books, catalog) {
  if (!books.market.rivals?.length) return { ...books, sales: ownSales(books), qualities_assumed: undefined };
  if (books.sales.some((row) => row.quality != null)) return books;
  const shown = Object.fromEntries(catalog.map((row) => [row.name, row.quality]));
  const sales = withQualities(books.sales, shown);
  return { ...books, sales, qualities_assumed: Boolean(get("books")) && sales.some((row) => row.quality != null) };
}

/** The values of a project with these books, whose market and qualities are still to be worked out. */
export function withBooks(books, catalog) {
  const latest = new Map(books.sales.filter((row) => row.customers != null).map((row) => [folded(row.name), row]));
  const today = [...latest.values()].map((row) => only(row, TODAY));
  const origin = { way: "books", derived: FROM_BOOKS, measured: [...latest.keys()] };
  return { books, catalog, today, market: books.market, survey: undefined, "page.origin": origin };
}

/** The values of a project whose market gives these books. A product of theirs may stand in `catalog` with no quality. */
async function fromBooks({ elasticity_shown: _, ...given }, catalog, signal) {
  const request = withFixedScale(given, catalog);
  const sold = new Set(request.sales.map((row) => folded(row.name)));
  const isAwaited = (row) => row.quality == null && !isBlank(row) && sold.has(folded(row.name));
  const scored = named(catalog).map((row) => (isAwaited(row) ? {} : row));
  const further = scored.every(isBlank) ? undefined : withColumns(scored, ["quality", "cost"]);
  const evidence = isLearnt(request) && { records: get("records"), advice: { test: testResults() } };
  const found = await ask("calibrate", { ...request, ...evidence, catalog: further }, signal);
  const { calibration, catalog: rows } = found;
  const books = { ...request, ...only(found, ["elasticity_shown"]) };
  const today = rows.filter((row) => row.customers != null).map((row) => only(row, TODAY));
  const todays = new Map(today.map(({ customers: _, ...row }) => [folded(row.name), row]));
  const placed = withQualities(catalog, Object.fromEntries(rows.map((row) => [row.name, row.quality])));
  return {
    market: calibration.market,
    // Only the server can tell which period is today's, and so which products are on sale and at what price.
    catalog: placed.flatMap((row, at) => {
      if (!isAwaited(catalog[at])) return [row];
      return todays.has(folded(row.name)) ? [{ ...row, ...todays.get(folded(row.name)) }] : [];
    }),
    today,
    books,
    "page.origin": origin("books", calibration.market, FROM_BOOKS, [...todays.keys()], books),
  };
}

/** What a fit shows on the page of questions. */
export const findings = ({ fit, notes }) => ({
  respondents: fit.respondents,
  layout: fit.layout,
  strength: "strength" in fit.parameters,
  products: Object.keys(fit.qualities ?? {}),
  notes,
});

/** The values of a project whose market is fitted to this survey. `added` are the products that only it has listed. */
export async function fromSurvey(survey, { catalog, today }, added, signal) {
  const answer = await ask("fit", survey, signal);
  const { fit } = answer;
  const derived = [fit.distribution && "market.valuation", "strength" in fit.parameters && "market.network.strength"];
  // The rivals and today's lineup are scored against the project's products, whatever the questions show by now.
  const moved = rescaling(get("catalog") ?? [], fit.qualities ?? {});
  const rivals = survey.market.rivals?.map((rival) => ({ ...rival, products: rival.products.map(moved) }));
  const market = withValues(fit.market, { rivals });
  return {
    market,
    ...(today && { today: today.map(moved) }),
    catalog: fit.qualities ? rescaled(catalog, fit.qualities) : catalog,
    survey,
    books: undefined,
    "page.origin": {
      ...origin("survey", market, derived.filter(Boolean), Object.keys(fit.qualities ?? {})),
      found: { ...findings(answer), added },
    },
  };
}

/** The values that bring the derived figures up to date, and leave all that the user typed as it is. */
export async function upToDate(signal, { books, survey, market, catalog, today, page } = get()) {
  const found = books
    ? await fromBooks({ ...books, market: without(market, FROM_BOOKS) }, catalog, signal)
    : await fromSurvey({ ...survey, market }, { catalog, today }, page.origin.found?.added, signal);
  const { derived } = found["page.origin"];
  const figures = Object.fromEntries(
    [...derived, ...(books ? [] : ["market.rivals"])].map((path) => [path, valueAt(found, path)]),
  );
  const updated = withValues({ market }, figures).market;
  return {
    ...found,
    market: updated,
    "page.origin": { ...found["page.origin"], known: known(updated, derived, books) },
  };
}
