// Making elements. Text is always set as text, never as markup.

export const byId = (id) => document.getElementById(id);

/** Children that are false, null or undefined are left out. */
export function element(tag, { field, ...properties } = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  if (field !== undefined) made.dataset.field = field;
  made.append(...present(children));
  return made;
}

const present = (children) => children.flat(Number.POSITIVE_INFINITY).filter(Boolean);

export const hint = (...words) => element("p", { className: "hint" }, words);
export const row = (...children) => element("div", { className: "buttons" }, children);
export const fields = (...children) => element("div", { className: "fields" }, children);
export const group = (legend, ...children) => element("fieldset", {}, element("legend", {}, legend), children);

/** Its id lets it keep the focus when the form is drawn again. */
export const button = (text, onclick, properties) =>
  element("button", { type: "button", id: `button ${properties?.ariaLabel ?? text}`, onclick, ...properties }, text);

/** A button for slow work. It reads `meanwhile` until that is done, and takes no second click. */
export function patientButton(text, meanwhile, work, properties) {
  const made = button(text, null, properties);
  made.onclick = async () => {
    if (made.ariaDisabled === "true") return;
    Object.assign(made, { ariaDisabled: "true", textContent: meanwhile });
    await work().finally(() => Object.assign(made, { ariaDisabled: "false", textContent: text }));
  };
  return made;
}

export function wide(made) {
  made.classList.add("wide");
  return made;
}

const opened = new Map();

/** A part that folds away, and stays as the user left it. */
export function panel(id, title, isOpen, ...children) {
  const summary = element("summary", { id: `${id} summary` }, title);
  return element("details", { id, open: opened.get(id) ?? isOpen }, summary, children);
}

/** Replaces a container's content with what `content` makes, if anything. The focus and the caret stay where they were. */
export function redraw(container, content) {
  const focused = container.contains(document.activeElement) ? document.activeElement : {};
  const { id, value, held, selectionStart, selectionEnd } = focused;
  for (const part of container.querySelectorAll("details[id]")) opened.set(part.id, part.open);
  container.replaceChildren(...present([content?.()]));
  const again = id && byId(id);
  if (!again) return;
  again.focus({ preventScroll: true });
  // Half a number stays as typed, unless the project now holds another value for the field.
  if (again.type !== "text" || again.held !== held || !again.refresh) return;
  again.value = value;
  again.setSelectionRange(selectionStart, selectionEnd);
}
