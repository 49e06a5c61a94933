// Form fields, each bound to a path in the project.

import { isDerived } from "../project/origin.js";
import { isBlank } from "../project/requests.js";
import { edit, get, type } from "../project/store.js";
import { element, hint } from "./dom.js";
import { show } from "./numbers.js";
import { numberFrom } from "./readings.js";

/** The value of text in a field of some kind: `text`, `answers` or a kind of number. */
function valueFrom(text, as, path) {
  if (as === "text") return text.trim() ? text : undefined;
  if (as !== "answers") return numberFrom(text, as, path);
  return text.trim()
    ? text
        .split(";")
        .map((one) => one.trim())
        .filter(Boolean)
    : undefined;
}

export function textBox(path, as, properties) {
  const input = element("input", { type: "text", id: path, autocomplete: "off", spellcheck: false, ...properties });
  input.readOnly ||= isDerived(path);
  input.refresh = () => {
    input.held = get(path);
    input.value = show(input.held, as);
  };
  input.refresh();
  input.addEventListener("input", () => {
    input.held = valueFrom(input.value, as, path);
    type(path, input.held);
  });
  input.addEventListener("blur", input.refresh); // which shows how it was read
  return input;
}

export const checkBox = (path, properties) =>
  element("input", {
    type: "checkbox",
    id: path,
    checked: Boolean(get(path)),
    onchange: ({ target }) => edit({ [path]: target.checked }),
    ...properties,
  });

export const labelledCheck = (label, box) => element("label", { className: "check" }, box, label);

function labelled(label, control, help) {
  const title = element("label", { htmlFor: control.id }, label);
  return element("div", { className: "field", field: control.id }, title, control, help && hint(help));
}

export const field = (path, label, as, { help, ...properties } = {}) =>
  labelled(label, textBox(path, as, properties), help);

/** `values` gives all that a choice changes. */
export function choice(path, label, choices, { values = (chosen) => ({ [path]: chosen }), help } = {}) {
  const options = Object.entries(choices).map(([value, text]) => element("option", { value }, text));
  const select = element("select", { id: path, disabled: isDerived(path) }, options);
  select.value = get(path) ?? Object.keys(choices)[0];
  select.onchange = () => edit(values(select.value || undefined));
  return labelled(label, select, help);
}

/**
 * The values that change the choice at `holder.key`. Its `own` keys mean something else under another choice, so they
 * are set aside, and come back if the user does.
 */
export function switched(holder, key, chosen, own) {
  const old = get(holder) ?? {};
  const aside = {
    ...get("page.aside"),
    [`${holder} ${old[key]}`]: Object.fromEntries(own.map((name) => [name, old[name]])),
  };
  const others = Object.entries({ ...old, [key]: chosen }).filter(([name]) => !own.includes(name));
  const back = Object.entries(aside[`${holder} ${chosen}`] ?? {});
  return {
    [holder]: Object.fromEntries([...others, ...back].filter(([, value]) => value !== undefined)),
    "page.aside": aside,
  };
}

/** Shows the project's values again, except where the user is typing. */
export function refreshFields() {
  for (const input of document.querySelectorAll("input, .follows"))
    if (input !== document.activeElement || input.readOnly) input.refresh?.();
}

/** Problems for the fields that need a value and have none. A blank row is skipped, except in the market. */
export function missing(container) {
  const isSkipped = (id) => /^(?!market\.).*\[\d+\]\.\w+$/.test(id) && isBlank(get(id.replace(/\.\w+$/, "")));
  const needs = ({ id }) => get(id) == null && !isSkipped(id);
  const empty = [...container.querySelectorAll("input[required]:not([readonly])")].filter(needs);
  return empty.map(({ id, placeholder }) => ({
    field: id,
    message: /0 if/.test(placeholder) ? "is needed. Type 0 if there is none." : "is needed.",
  }));
}
