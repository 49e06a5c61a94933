// Other sellers, with their products and prices.

import { button, byId, element, fields, group, hint, row, wide } from "../forms/dom.js";
import { field } from "../forms/fields.js";
import { tableSource } from "../forms/files.js";
import { column, grid } from "../forms/grid.js";
import { only } from "../project/paths.js";
import { edit, get } from "../project/store.js";

const PATH = "market.rivals";

function rival(index, keys, describe) {
  const place = `${PATH}[${index + 1}]`;
  const title = `Rival ${index + 1}`;
  const path = `${place}.products`;
  const source = tableSource(path, { values: (rows) => ({ [path]: rows.map((one) => only(one, keys)) }) });
  const remove = () => edit({ [PATH]: get(PATH).length > 1 ? get(PATH).toSpliced(index, 1) : undefined });
  const columns = keys.map((key) => column(key, { required: true }));
  const made = group(
    title,
    fields(
      wide(field(`${place}.name`, "Name", "text", { required: true })),
      get("market.network") &&
        field(`${place}.users`, "Share that uses it", "share", { required: true, placeholder: "such as 30%" }),
      field(`${place}.reach`, "Share that considers it", "share", { placeholder: "100%" }),
    ),
    grid({
      path,
      title,
      columns,
      adding: "Add a product",
      readTable: source.readTable,
      buttons: button("Remove this rival", remove, { id: `${place} remove` }),
    }),
    describe?.(path, title),
    source.outcome,
  );
  made.dataset.field = place;
  return made;
}

function add() {
  edit({ [PATH]: [...(get(PATH) ?? []), { products: [{}] }] });
  byId(`${PATH}[${get(PATH).length}].name`).focus();
}

/** `how` says what stands in place of their products' qualities, and `describe(path, title)` may draw that. */
export const rivalInputs = ({
  conduct = "They are taken to keep their prices and their users.",
  how,
  describe,
} = {}) => [
  hint(
    `${how ?? "Score their products on the scale of your own."} ${conduct}`,
    get("books") && " To score your own products, choose “Change your answers”.",
  ),
  (get(PATH) ?? []).map((_, index) => rival(index, how ? ["name", "price"] : ["name", "quality", "price"], describe)),
  element("div", { field: PATH }),
  row(button("Add a rival", add)),
];
