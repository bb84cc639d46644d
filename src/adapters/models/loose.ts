// Servers and CLIs bend their own formats, so what they send is read field by field.
import { valueUnder } from "../../util/collections.js";

export function valueAt(value: unknown, ...path: string[]): unknown {
  return valueUnder(value, path);
}

export function textAt(value: unknown, ...path: string[]): string {
  const found = valueAt(value, ...path);
  return typeof found === "string" ? found : "";
}

/** A whole number above zero, or else 0. */
export function amountAt(value: unknown, ...path: string[]): number {
  const found = valueAt(value, ...path);
  return typeof found === "number" && Number.isSafeInteger(found) && found > 0 ? found : 0;
}

export function listAt(value: unknown, ...path: string[]): unknown[] {
  const found = valueAt(value, ...path);
  return Array.isArray(found) ? found : [];
}

export function ofType(items: readonly unknown[], type: string): unknown[] {
  return items.filter((item) => textAt(item, "type") === type);
}
