// Reads JSON from servers and other programs, whose optional fields may be missing, null or of another type.
import { isRecord } from "./collections.js";

/** Undefined when the text is not JSON. */
export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The value at a dotted path, such as "head.repo.full_name". */
export function valueAt(value: unknown, path: string): unknown {
  return path.split(".").reduce((parent, key) => (isRecord(parent) ? parent[key] : undefined), value);
}

/** Null unless the value is a string with something in it. */
export function textAt(value: unknown, path: string): string | null {
  const text = valueAt(value, path);
  return typeof text === "string" && text !== "" ? text : null;
}

/** Null unless the value is a whole number, zero or more. */
export function numberAt(value: unknown, path: string): number | null {
  const number = valueAt(value, path);
  return typeof number === "number" && Number.isSafeInteger(number) && number >= 0 ? number : null;
}

/** For a list that is optional. */
export function listAt(value: unknown, path: string): unknown[] {
  const list = valueAt(value, path);
  return Array.isArray(list) ? list : [];
}

/** The field of that name in each item of an optional list. */
export function textsAt(value: unknown, path: string, field: string): string[] {
  return listAt(value, path).flatMap((item) => textAt(item, field) ?? []);
}

/** The items whose `type` field is this one. */
export function ofType(items: readonly unknown[], type: string): unknown[] {
  return items.filter((item) => textAt(item, "type") === type);
}
