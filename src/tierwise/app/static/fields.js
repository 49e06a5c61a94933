// Form fields that write straight into an object. Text that is not a number is kept as typed, for the server to refuse.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i;

export const numeric = {
  // An untouched field keeps all of its digits, whatever it shows.
  show: (value) => (typeof value === "number" && !Number.isInteger(value) ? String(+value.toPrecision(11)) : String(value ?? "")),
  read: (text) => (NUMBER.test(text.trim()) ? Number(text) : text.trim() || undefined),
};
export const words = { show: (value) => value ?? "", read: (text) => text || undefined };
export const list = {
  show: (values) => (values ?? []).map(numeric.show).join(" "),
  read: (text) => (text.trim() ? text.trim().split(/[,;]?\s+|;/).map(numeric.read) : undefined),
};

export function boundInput(target, key, kind, changed) {
  const input = element("input", { type: "text", value: kind.show(target[key]), autocomplete: "off", spellcheck: false });
  input.addEventListener("input", () => {
    target[key] = kind.read(input.value);
    changed(key);
  });
  return input;
}

/** Makes the fields of one object, whose place in a request is `path`. */
export function fieldsOf(target, path, changed) {
  function labelled(key, label, control) {
    control.id = `${path}.${key}`;
    const field = element("div", {}, element("label", { htmlFor: control.id }, label), control);
    field.dataset.field = control.id;
    return field;
  }
  return {
    input: (key, label, { kind = numeric, placeholder = "" } = {}) =>
      labelled(key, label, Object.assign(boundInput(target, key, kind, changed), { placeholder })),
    choice(key, label, choices, chosen = () => {}) {
      const options = Object.entries(choices).map(([value, text]) => element("option", { value }, text));
      const select = element("select", {}, ...options);
      select.value = target[key] ?? "";
      select.addEventListener("change", () => {
        target[key] = select.value || undefined;
        chosen();
        changed(key);
      });
      return labelled(key, label, select);
    },
  };
}

export function wide(field) {
  field.classList.add("wide");
  return field;
}

/** Replaces a container's content, and gives the focus back to the control that had it. */
export function redraw(container, ...children) {
  const focused = container.contains(document.activeElement) && document.activeElement.id;
  container.replaceChildren(...children);
  if (focused) byId(focused)?.focus();
}

/** The fields for a file's sheet, decimal mark, headers and encoding. Returns a function that reads them. */
export function readingFields(container, changed = () => {}) {
  const typed = {};
  const { input, choice } = fieldsOf(typed, container.id, changed);
  container.append(
    input("sheet", "Sheet (--sheet)", { kind: words }),
    choice("decimal", "Decimal mark (--decimal)", { "": "Detect", ".": "Point: 1,234.5", ",": "Comma: 1.234,5" }),
    input("columns", "Columns (--column)", { kind: words, placeholder: "quality=Score; cost=COGS" }),
    input("encoding", "Encoding (--encoding)", { kind: words, placeholder: "such as cp1250" }),
  );
  return () => {
    const pairs = typed.columns?.split(";").filter((pair) => pair.trim()).map((pair) => pair.split("="));
    const columns = pairs && Object.fromEntries(pairs.map(([name, ...header]) => [name.trim(), header.join("=").trim()]));
    return { ...typed, columns };
  };
}
