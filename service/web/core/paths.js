// Documents are never changed in place, so an earlier one is an undo step and identity means sameness.

/** @param {Json} value */
export const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

/** The items of what should be a list, whatever a file made of it. @param {Json} value @returns {Json[]} */
export const listOf = (value) => (Array.isArray(value) ? value : []);

/** @param {Json} doc @param {Path} path @returns {Json} */
export const at = (doc, path) =>
  path.reduce(
    (node, key) => (node && typeof node === "object" && Object.hasOwn(node, key) ? node[key] : undefined),
    doc,
  );

/** A copy with this value at `path`; `undefined` removes it. @param {Json} node @param {Path} path @param {Json} value @returns {Json} */
export function put(node, [key, ...rest], value) {
  if (key === undefined) return value;
  const before = at(node, [key]);
  const child = put(before, rest, value);
  if (child === before) return node;
  if (typeof key === "number") return listOf(node).toSpliced(key, 1, ...(child === undefined ? [] : [child]));
  const copy = { ...(isObject(node) ? node : {}), [key]: child };
  if (child === undefined) delete copy[key];
  return copy;
}

/** @param {Json} doc @param {Path} path @param {number} start @param {number} count @param {Json[]} items */
export const splice = (doc, path, start, count, items = []) =>
  put(doc, path, listOf(at(doc, path)).toSpliced(start, count, ...items));

/** @param {Json} object @param {(name: string) => boolean} wanted @returns {Json} */
export const pick = (object, wanted) =>
  Object.fromEntries(Object.entries(isObject(object) ? object : {}).filter(([name]) => wanted(name)));

/** @param {Json} object @param {string[]} names */
export const omit = (object, names) => pick(object, (name) => !names.includes(name));

/** @param {Path} path */
export const pointerOf = (path) =>
  path.map((key) => `/${`${key}`.replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");

/** @param {string} pointer @returns {Path} */
export const pathOf = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((key) => (/^\d+$/.test(key) ? Number(key) : key.replaceAll("~1", "/").replaceAll("~0", "~")));

/** @param {string} pointer @param {string} outer */
export const isWithin = (pointer, outer) => pointer === outer || pointer.startsWith(`${outer}/`);

/** JSON that does not depend on the order of keys. @param {Json} value */
export const canonical = (value) =>
  JSON.stringify(value, (_, node) =>
    isObject(node) ? Object.fromEntries(Object.entries(node).sort(([a], [b]) => (a < b ? -1 : 1))) : node,
  );

/** @type {WeakMap<object, string>} */
const digests = new WeakMap();

/** Tells whether a document has changed. Two 32-bit hashes and a length; not for security. @param {object} doc */
export function digestOf(doc) {
  if (!digests.has(doc)) {
    const text = canonical(doc);
    let [first, second] = [0x811c9dc5, 5381];
    for (let k = 0; k < text.length; k++) {
      first = Math.imul(first ^ text.charCodeAt(k), 0x01000193);
      second = (Math.imul(second, 33) + text.charCodeAt(k)) | 0;
    }
    digests.set(doc, `${text.length}.${first}.${second}`);
  }
  return /** @type {string} */ (digests.get(doc));
}

/** Every object and list, outermost first. @param {Json} node @param {Path} path @returns {Generator<[Json, Path]>} */
export function* nodesOf(node, path = []) {
  if (node === null || typeof node !== "object") return;
  yield [node, path];
  for (const [key, child] of Array.isArray(node) ? node.entries() : Object.entries(node)) {
    if (typeof child === "object") yield* nodesOf(child, [...path, key]);
  }
}

/** `wanted`, or it with the first number that makes it new. @param {string} wanted @param {Json[]} items */
export function unusedName(wanted, items) {
  const taken = new Set(items.map((item) => item?.name));
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted} ${number}`;
  return name;
}
