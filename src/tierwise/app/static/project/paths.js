// A path names a place in the project as the server's problems do: `market.size`, or `catalog[3].cost` for row 3.

const keysOf = (path) =>
  path.match(/\[\d+\]|[^.[]+/g).map((part) => (part[0] === "[" ? Number(part.slice(1, -1)) - 1 : part));

export const valueAt = (root, path) => keysOf(path).reduce((value, key) => value?.[key], root);

export const isWithin = (path, outer) =>
  path === outer || (path.startsWith(outer) && ".[".includes(path[outer.length]));

function changed(holder, [key, ...rest], value) {
  const inner = rest.length ? changed(holder?.[key], rest, value) : value;
  if (inner === holder?.[key]) return holder;
  if (Array.isArray(holder)) return holder.with(key, inner);
  const { [key]: _, ...others } = holder ?? {};
  return inner === undefined ? others : { ...holder, [key]: inner };
}

/** A copy with these values, by path; `undefined` removes one. Whatever is unchanged is shared with `root`. */
export const withValues = (root, values) =>
  Object.entries(values).reduce((made, [path, value]) => changed(made, keysOf(path), value), root);

export const only = (object, keys) =>
  Object.fromEntries(keys.filter((key) => object?.[key] != null).map((key) => [key, object[key]]));
