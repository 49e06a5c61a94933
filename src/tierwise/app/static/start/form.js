// The answers to the opening questions. The three ways in share them, and they stand at `page.form`.

import { ownSales } from "../project/origin.js";
import { only } from "../project/paths.js";
import { amend, edit, get } from "../project/store.js";

export const FORM = "page.form";
const ASKED = ["size", "currency", "period", "fixed_cost", "hassle", "network"];
const FRESH = {
  sales: [{}, {}, {}],
  products: [{}, {}, {}],
  change: 0.25,
  keep_free: true,
  survey: { quality: 1 },
  market: { network: { form: "multiplicative" } },
};

/** The elasticity at which a rise in prices of 10% loses this share of the paying customers, and the other way round. */
export const elasticityOf = (lost) => Number((Math.log1p(-lost) / -Math.log(1.1)).toPrecision(4));
const lostAt = (elasticity) => Number((1 - 1.1 ** -elasticity).toPrecision(3));

export const begin = (way) => amend({ [FORM]: { ...FRESH, ...get(FORM), revising: false }, "page.screen": way }, true);

/** Back to the questions, with whatever the user has changed since. The example's figures are nobody's answers. */
export function revise(way) {
  const { market, catalog, books, options } = get();
  const isOwn = (part) => !get("invented")?.includes(part);
  const { network, hassle, ...asked } = only(market, ASKED.filter(isOwn));
  const { start, ...effect } = network ?? {};
  const form = {
    ...FRESH,
    ...get(FORM),
    revising: true,
    market: { ...asked, ...(network && { network: effect }), ...(!books && hassle !== undefined && { hassle }) },
    ...(typeof start === "number" && typeof market.size === "number" && { users: Math.round(start * market.size) }),
    ...(isOwn("catalog") && { products: catalog }),
    ...(books && { sales: ownSales(books), change: options?.max_change }),
    ...(books && typeof books.elasticity !== "object" && { lost: books.elasticity && lostAt(books.elasticity) }),
  };
  edit({ [FORM]: form, "page.screen": way });
}

/** What the questions do not cover is kept when answers are revised, and begins afresh otherwise. */
export const kept = (path) => (get(`${FORM}.revising`) && !get("invented")?.length ? get(path) : undefined);

/** The market as the answers give it. Without `hassle` and a start where the books are to show them. */
export function answeredMarket({ whole }) {
  const { market, users } = get(FORM);
  const { hassle, network, ...rest } = market;
  const start = whole ? { start: users / market.size } : {};
  return {
    ...rest,
    ...(whole && { hassle }),
    network: network && { ...network, ...start },
    rivals: kept("market.rivals"),
  };
}

/** Leaves the questions for the answer. */
export function finish(values) {
  const options = { ...kept("options"), prices: "optimize", ...values.options };
  const fresh = {
    books: undefined,
    survey: undefined,
    today: kept("today"),
    launch: kept("launch"),
    invented: undefined,
  };
  edit({ ...fresh, ...values, options, "page.screen": "work", "page.view": "lineup", "page.aside": undefined });
}
