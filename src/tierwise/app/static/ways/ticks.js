// What each of today's tiers, or of a rival's products, has: a row for each feature, as on a pricing page.

import { element } from "../forms/dom.js";
import { checkBox } from "../forms/fields.js";
import { edit, get } from "../project/store.js";

/** For the products at `path`, each of which lists the names of its `features`. */
export function featureTicks(path, title, features) {
  const products = get(path) ?? [];
  const attributes = new Map(features.filter(({ name }) => name).map(({ name, attribute }) => [name, attribute]));
  // One that is no longer listed stays until it is unticked.
  const names = [...new Set([...attributes.keys(), ...products.flatMap((one) => one.features ?? [])])];

  const rank = ({ level, amount }) => level ?? amount ?? 0;
  const lowestFirst = features.toSorted((one, other) => rank(one) - rank(other)).map(({ name }) => name);

  function tick(name, at) {
    const place = `${path}[${at + 1}].features`;
    const isOtherLevel = (other) => attributes.get(name) && attributes.get(other) === attributes.get(name);
    function onchange({ target }) {
      const others = (get(place) ?? []).filter((other) => other !== name && !(target.checked && isOtherLevel(other)));
      const held = target.checked ? [...others, name] : others;
      edit({ [place]: held.length ? held : undefined });
    }
    // Until another is ticked, a product has the lowest level.
    const isLowest = name === lowestFirst.find(isOtherLevel) && !get(place)?.some(isOtherLevel);
    const checked = isLowest || Boolean(get(place)?.includes(name));
    const ariaLabel = `${title}: ${name}, row ${at + 1}`;
    return element("td", {}, checkBox(place, { id: `${place} ${name}`, ariaLabel, checked, onchange }));
  }

  function heading(_, at) {
    const made = element("th", { className: "follows" });
    made.refresh = () => {
      made.textContent = get(`${path}[${at + 1}].name`) ?? `Row ${at + 1}`;
    };
    made.refresh();
    return made;
  }

  const line = (name) =>
    element(
      "tr",
      {},
      element("th", { className: "text" }, name),
      products.map((_, at) => tick(name, at)),
    );
  const head = element("thead", {}, element("tr", {}, element("th"), products.map(heading)));
  return (
    products.length > 0 &&
    element(
      "div",
      { className: "grid grid-scroll ticks" },
      element("table", {}, head, element("tbody", {}, names.map(line))),
    )
  );
}
