// The functions that configs compute paths with.
import { posix } from "node:path";
import { Choice, OTHER_KEYS, optionsOf, UNKNOWN, type Value, withStrings } from "./values.js";

type Callable = (...given: Value[]) => Value;

const ofStrings =
  (apply: (...texts: string[]) => Value): Callable =>
  (...given) =>
    withStrings(given, apply);
const same: Callable = (value) => value;

/** By name alone, since `path`, `pathe`, `url` and their like agree. `cwd` is where the tool would be started. */
export function builtIns(cwd: string): Map<string, Value> {
  const resolveFrom = (folder: string) => ofStrings((...parts) => posix.resolve(folder, ...parts));
  return new Map<string, Value>([
    ["resolve", resolveFrom(cwd)],
    ["join", ofStrings(posix.join)],
    ["dirname", ofStrings(posix.dirname)],
    ["cwd", () => cwd],
    ["sep", "/"],
    ["URL", ofStrings((name = "", base = "") => (base ? posix.join(base.replace(/[^/]*$/, ""), name) : name))],
    [
      "createResolver",
      ofStrings((file = "") => new Map([["resolve", resolveFrom(/\.\w+$/.test(file) ? posix.dirname(file) : file)]])),
    ],
    ["assign", (...objects) => merged(objects)],
    ["entries", (object) => (isWhole(object) ? [...object] : UNKNOWN)],
    ["keys", (object) => (isWhole(object) ? [...object.keys()] : UNKNOWN)],
    ["fromEntries", (pairs) => (Array.isArray(pairs) ? merged(pairs.map(entryOf)) : UNKNOWN)],
    ...[
      "fileURLToPath",
      "pathToFileURL",
      "normalize",
      "normalizePath",
      "realpathSync",
      "slash",
      "freeze",
      "String",
    ].map((name): [string, Value] => [name, same]),
  ]);
}

/** The methods of a known list or string. */
export function methodOf(object: Value, name: string): Callable | undefined {
  if (typeof object === "string" && name === "toString") return () => object;
  if (!Array.isArray(object)) return undefined;
  if (name === "concat") return (...others) => object.concat(...others);
  // What a filter drops may as well stay.
  if (name === "filter") return () => object;
  if (name === "map") return (apply) => (typeof apply === "function" ? object.map((item) => apply(item)) : UNKNOWN);
  return undefined;
}

/** As a spread of each in turn. */
export function merged(objects: readonly Value[]): Map<string, Value> {
  const result = new Map<string, Value>();
  for (const object of objects) {
    for (const option of optionsOf(object)) {
      if (option === UNKNOWN) result.set(OTHER_KEYS, UNKNOWN);
      for (const [key, value] of option instanceof Map ? option : []) {
        result.set(key, object instanceof Choice && result.has(key) ? new Choice([result.get(key), value]) : value);
      }
    }
  }
  return result;
}

/** An object of one key. */
export function entryOf(pair: Value): Value {
  const [key, value] = Array.isArray(pair) ? pair : [];
  return withStrings([key], (name) => new Map([[name, value]]));
}

function isWhole(object: Value): object is Map<string, Value> {
  return object instanceof Map && !object.has(OTHER_KEYS);
}
