// Today's lineup, to compare the answer with.

import { hint } from "../forms/dom.js";
import { tableSource } from "../forms/files.js";
import { column, grid, inUse } from "../forms/grid.js";
import { get } from "../project/store.js";

export function todayInputs() {
  const path = "today";
  const source = tableSource(path);
  const readOnly = Boolean(get("books"));
  const own = readOnly ? [] : ["quality", "cost", "period"].filter((key) => key !== "period" || inUse(path, key));
  const columns = [
    column("name", { required: true }),
    column("price", { required: true }),
    ...["customers", ...own].map((key) => column(key)),
  ];
  const buttons = source.button("Upload today's lineup");
  return [
    hint(
      readOnly
        ? "From your books."
        : "What you sell now, to compare with. With customers, the market is checked against them. Quality and cost are needed only for a product that is not listed above.",
    ),
    grid({
      path,
      title: "Today",
      columns,
      readOnly,
      adding: "Add today's product",
      buttons,
      readTable: source.readTable,
    }),
    source.outcome,
  ];
}
