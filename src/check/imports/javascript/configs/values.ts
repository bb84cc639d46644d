// What an expression in a config is known to be, without running it.
import { posix } from "node:path";
import { joinPath } from "../../paths.js";

export const UNKNOWN = { isUnknown: true } as const;

/** A key that marks an object as having more keys than are known. */
export const OTHER_KEYS = "\0";

/** Stands for the repository's place on disk, so that absolute paths can be computed. */
export const ROOT = "/\0root";

const MAX_OPTIONS = 32;

export type Value =
  | typeof UNKNOWN
  | string
  | number
  | boolean
  | null
  | undefined
  | RegExp
  | Value[]
  | Map<string, Value>
  | Choice
  | ((...given: Value[]) => Value);

/** One of several values, as a conditional gives. A rule has to hold for each. */
export class Choice {
  readonly options: Value[];

  constructor(values: readonly Value[]) {
    const options = [...new Set(values.flatMap(optionsOf))];
    this.options = options.length > MAX_OPTIONS ? [UNKNOWN] : options;
  }
}

export function optionsOf(value: Value): Value[] {
  return value instanceof Choice ? value.options : [value];
}

/** The items of a list, or the value itself, for a setting that takes one or several. */
export function itemsOf(value: Value): Value[] {
  return optionsOf(value).flatMap((option) => (Array.isArray(option) ? option.flatMap(optionsOf) : [option]));
}

export function textsOf(value: Value): string[] {
  return itemsOf(value).filter((item) => typeof item === "string");
}

/** Applies a function of strings to each combination of the arguments' options. */
export function withStrings(given: readonly Value[], apply: (...texts: string[]) => Value): Value {
  const index = given.findIndex((value) => value instanceof Choice);
  if (index >= 0) {
    const total = given.reduce<number>((product, value) => product * optionsOf(value).length, 1);
    if (total > MAX_OPTIONS) return UNKNOWN;
    return new Choice(optionsOf(given[index]).map((option) => withStrings(given.with(index, option), apply)));
  }
  const isShortText = (value: Value): value is string => typeof value === "string" && value.length < 4096;
  return given.every(isShortText) ? apply(...given) : UNKNOWN;
}

export function propertyOf(value: Value, key: string): Value {
  if (value instanceof Choice) return new Choice(value.options.map((option) => propertyOf(option, key)));
  if (value instanceof Map) return value.has(key) || !value.has(OTHER_KEYS) ? value.get(key) : UNKNOWN;
  if (Array.isArray(value) && /^\d+$/.test(key)) return value[Number(key)];
  // A URL is kept as its path.
  return typeof value === "string" && /^(pathname|href)$/.test(key) ? value : UNKNOWN;
}

export function absolute(path: string): string {
  return joinPath(ROOT, path);
}

/** The path from the repository root that a config means. Undefined if it is outside the repository. */
export function placeOf(written: string, folder: string): string | undefined {
  const path = written.startsWith(ROOT) ? posix.normalize(written) : joinPath(ROOT, folder, written);
  return path.startsWith(ROOT) ? joinPath(".", path.slice(ROOT.length)) : undefined;
}

/** A config's regular expression, unless it is invalid or could take exponential time. */
export function expressionOf(source: string, flags = ""): RegExp | undefined {
  if (source.length > 500 || /\([^()]*[*+][^()]*\)[*+{]|\([^()]*\|[^()]*\)[*+]|\)\)[*+]/.test(source)) return undefined;
  try {
    return new RegExp(source, flags.replace(/[gy]/g, ""));
  } catch {
    return undefined;
  }
}
