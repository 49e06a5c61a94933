// Cells from a spreadsheet's clipboard, into the rows of a table.

import { valueFrom } from "./fields.js";
import { isNumber, markOf } from "./numbers.js";

const YES = /^(y|yes|true|1|x|✓|ja|oui|s[ií]|wahr|vrai)$/i;
const NO = /^(|n|no|false|0|-|nein|non|falsch|faux)$/i;

function split(text, separator) {
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^${separator}\\n]*))(${separator}|\\n|$)`, "gy");
  const lines = [[]];
  for (const [, quoted, plain, end] of text.matchAll(cell)) {
    lines.at(-1).push((quoted?.replaceAll('""', '"').replaceAll("\n", " ") ?? plain).trim());
    if (!end) break;
    if (end === "\n") lines.push([]);
  }
  return lines;
}

/** The lines of cells. A spreadsheet puts tabs between them; text from a CSV file has semicolons or commas. */
export function cellsOf(pasted) {
  const text = pasted.replace(/\r\n?/g, "\n").replace(/^\ufeff|\n+$/g, "");
  const tabbed = split(text, "\t");
  if (text.includes("\t") || tabbed.length === 1 || tabbed.slice(1).every(([cell]) => !cell || isNumber(cell)))
    return tabbed;
  const isTable = (lines) =>
    lines.every((line) => line.length > 1 && line.length === lines[0].length) && lines.at(-1).some(isNumber);
  return [";", ","].map((separator) => split(text, separator)).find(isTable) ?? tabbed;
}

/** Whether the first line has words above the numbers of the later ones, and no number of its own. */
export const hasHeaders = ([first, ...rest]) =>
  !first.some(isNumber) && first.some((cell, at) => cell && rest.some((line) => isNumber(line[at] ?? "")));

function flag(text) {
  if (YES.test(text) || NO.test(text)) return YES.test(text);
  return text; // for the server to read or refuse
}

/** The rows with the cells in them, from row `first` on. `columns` are those that the cells fall into. */
export function filled(rows, path, first, columns, lines) {
  const mark = markOf(
    lines.flatMap((line) => line.filter((_, at) => columns[at] && !["text", "count"].includes(columns[at].as))),
  );
  const made = [...rows];
  for (const [offset, line] of lines.entries()) {
    const row = { ...made[first + offset] };
    for (const [at, { key, as, locked }] of columns.slice(0, line.length).entries()) {
      const place = `${path}[${first + offset + 1}].${key}`;
      if (!locked?.(row)) row[key] = as === "flag" ? flag(line[at]) : valueFrom(line[at], as, place, mark);
    }
    made[first + offset] = row;
  }
  return made;
}
