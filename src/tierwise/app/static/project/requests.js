// The project's inputs, as the server takes them.

import { only } from "./paths.js";
import { get } from "./store.js";

export const INPUTS = ["catalog", "market", "options", "launch", "today", "books", "survey", "invented"];

export const isFilled = (cell) => cell != null && cell !== false && cell !== "";
export const isBlank = (row) => !Object.entries(row).some(([key, cell]) => key !== "was" && isFilled(cell));

/**
 * With these columns even if they are empty, so that the server names an empty cell rather than a missing column. It
 * skips a row with no cells, but still counts it.
 */
export function withColumns(rows, keys) {
  const empty = Object.fromEntries(keys.map((key) => [key, null]));
  const first = rows.findIndex((row) => !isBlank(row));
  return first < 0 ? [] : rows.map((row, at) => (isBlank(row) ? {} : at === first ? { ...empty, ...row } : row));
}

export function inputs() {
  const given = only(get(), INPUTS);
  const today = given.today?.every(isBlank) === false ? withColumns(given.today, ["name", "price"]) : undefined;
  return { ...given, catalog: withColumns(given.catalog, ["quality", "cost"]), today };
}

export const testResults = () =>
  get("advice.test") && withColumns(get("advice.test"), ["group", "visitors", "name", "price", "customers"]);

const MOST_COMPARED = 2000; // products; longer catalogs are told apart by their digests

export function scenarios() {
  const pinned = get("scenarios") ?? [];
  const keys = pinned.every(({ catalog }) => catalog?.length <= MOST_COMPARED) ? ["catalog", "books"] : ["books"];
  return pinned.map((one) => only(one, ["name", "market", "options", "figures", ...keys]));
}
