import { printable } from "../util/text.js";

/** JSON that is safe to print: what a terminal or a CI runner would obey is written as an escape of the same value. */
export function renderJson(value: unknown): string {
  return `${printable(JSON.stringify(value, null, 2)).replaceAll("##[", "##\\u005b")}\n`;
}
