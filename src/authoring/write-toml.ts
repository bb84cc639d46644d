// TOML as a person would lay it out, for text that we add to a spec.
import { oneLine, printable } from "../util/text.js";

export type Value = string | number | boolean | readonly string[];

const MAX_WIDTH = 100;

export function tomlValue(value: Value): string {
  if (typeof value === "object") return `[${value.map(tomlValue).join(", ")}]`;
  // JSON's escapes are TOML's too, except that TOML has none for half a surrogate pair.
  return typeof value === "string" ? printable(JSON.stringify(value.replace(/\p{Cs}/gu, "\uFFFD"))) : String(value);
}

/** Text of several lines as it is, where a literal string can hold it. */
export function tomlText(text: string): string {
  const isLiteral = text.endsWith("\n") && !text.includes("'''") && printable(text) === text && !/\p{Cs}/u.test(text);
  return isLiteral ? `'''\n${text}'''` : tomlValue(text);
}

/** A line for each key that has a value. A list that is too long for one line gets a line for each item. */
export function tomlLines(table: object): string[] {
  return Object.entries(table).flatMap(([key, value]: [string, Value | undefined]) => {
    if (value === undefined) return [];
    const line = `${key} = ${tomlValue(value)}`;
    if (line.length <= MAX_WIDTH || typeof value !== "object") return [line];
    return [`${key} = [`, ...value.map((item) => `  ${tomlValue(item)},`), "]"];
  });
}

/** Any text as comment lines, which it cannot leave. */
export function tomlComment(text: string): string[] {
  const lines = printable(oneLine(text)).match(new RegExp(`\\S.{0,${MAX_WIDTH - 3}}(?= |$)|\\S+`, "g")) ?? [];
  return lines.map((line) => `# ${line}`);
}
