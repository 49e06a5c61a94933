// The catalog: a table to edit in place, filled from a file or from pasted text.

import { ask, encoded, onFile } from "./api.js";
import { boundInput, byId, element, numeric, readingFields, words } from "./fields.js";
import { attempt } from "./problems.js";

const PAGE = 20;
const COLUMNS = { name: "Product", quality: "Quality", cost: "Cost", price: "Price" };
const RULES = { required: "Required", min_price: "Min price", max_price: "Max price", fixed_cost: "Fixed cost" };
const filled = (cell) => cell != null && cell !== false;

/** `changed` is called after an edit, and `replaced` first where the whole catalog is new. */
export function catalogEditor(rows, changed, replaced) {
  let first = 0;

  function cell(row, index, key, label) {
    const control =
      key === "required"
        ? element("input", { type: "checkbox", checked: Boolean(row.required) })
        : boundInput(row, key, key === "name" ? words : numeric, changed);
    if (key === "required") control.onchange = () => changed((row.required = control.checked));
    if (key === "name") control.title = row.name ?? "";
    control.ariaLabel = `${label}, row ${index + 1}`;
    const made = element("td", {}, control);
    made.dataset.field = `catalog[${index + 1}].${key}`;
    return made;
  }

  function remover(index) {
    const button = element("button", { type: "button", ariaLabel: `Remove row ${index + 1}`, title: "Remove" }, "✕");
    button.onclick = () => {
      rows.splice(index, 1);
      focusOn(Math.min(index, rows.length - 1));
      changed();
    };
    return element("td", {}, button);
  }

  function draw() {
    // The market is checked against these counts, so whoever changes a price must be able to clear them.
    const counts = rows.some((row) => "customers" in row) && { customers: "Customers" };
    const columns = Object.entries({ ...COLUMNS, ...counts, ...(byId("more-columns").checked && RULES) });
    const headers = columns.map(([key, label]) => element("th", { className: key === "name" ? "" : "number" }, label));
    const lines = rows.slice(first, first + PAGE).map((row, offset) => {
      const cells = columns.map(([key, label]) => cell(row, first + offset, key, label));
      return element("tr", {}, ...cells, remover(first + offset));
    });
    byId("products").replaceChildren(element("thead", {}, element("tr", {}, ...headers)), element("tbody", {}, ...lines));
    byId("pages").hidden = rows.length <= PAGE;
    const [from, to, all] = [first + 1, first + lines.length, rows.length].map((count) => count.toLocaleString("en"));
    byId("page-rows").textContent = `Rows ${from} to ${to} of ${all}`;
  }

  function turnTo(index) {
    first = Math.max(0, Math.min(index, rows.length - 1));
    first -= first % PAGE;
    draw();
  }

  function focusOn(index) {
    turnTo(index);
    (document.querySelector(`[data-field="catalog[${index + 1}].name"] input`) ?? byId("add-product")).focus();
  }

  function replace(others, notes = []) {
    rows = others;
    byId("more-columns").checked = rows.some((row) => Object.keys(RULES).some((key) => filled(row[key])));
    byId("catalog-notes").replaceChildren(...notes.map((note) => element("p", { className: "caution" }, note)));
    turnTo(0);
  }

  let reload = () => {};
  const reading = readingFields(byId("catalog-reading"));
  function load(field, content) {
    reload = () =>
      attempt("catalog", field, async () => {
        const { catalog, notes } = await ask("catalog", { file: { ...(await content()), ...reading() } });
        replace(catalog, notes);
        replaced();
        changed();
      });
    reload();
  }

  const again = element("button", { type: "button", onclick: () => reload() }, "Read it again");
  byId("catalog-reading").after(element("div", { className: "buttons" }, again));
  onFile(byId("catalog-file"), (file) => load("catalog-file", () => encoded(file)));
  byId("use-text").onclick = () => load("catalog-text", () => ({ text: byId("catalog-text").value }));
  byId("add-product").onclick = () => focusOn(rows.push({}) - 1);
  byId("more-columns").onchange = draw;
  byId("earlier").onclick = () => turnTo(first - PAGE);
  byId("later").onclick = () => turnTo(first + PAGE);
  byId("find").oninput = ({ target }) => {
    const index = rows.findIndex((row) => String(row.name ?? "").toLowerCase().includes(target.value.toLowerCase()));
    target.ariaInvalid = String(index < 0);
    if (index < 0) return;
    turnTo(index);
    byId("products").tBodies[0].rows[index - first].classList.toggle("found", Boolean(target.value));
  };
  byId("products").addEventListener("keydown", (event) => {
    const step = { ArrowDown: "nextElementSibling", Enter: "nextElementSibling", ArrowUp: "previousElementSibling" };
    const here = event.target.closest("td");
    if (!step[event.key] || event.target.type !== "text") return;
    event.preventDefault();
    here.parentElement[step[event.key]]?.cells[here.cellIndex].querySelector("input").select();
  });
  replace(rows);

  return {
    rows: () => rows,
    /** Every row has the columns that the reader needs, so that an empty cell is reported as one. */
    request: () => rows.map((row) => ({ ...row, quality: row.quality ?? null, cost: row.cost ?? null })),
    priced: () => rows.some((row) => filled(row.price)),
    replace,
  };
}
