import type { ResultStatus } from "../../../core/report/outcome.js";
import { createTextStyle, visible } from "../../../reporters/text/style.js";
import { redact } from "../../../util/secrets.js";
import { print, wantsColour } from "../../output.js";

export interface Row {
  standing: ResultStatus;
  label: string;
  /** Untrusted, like the further lines. */
  text: string;
  more?: readonly string[];
}

/** A line that may hold a forge's or a user's words. */
export function safeLine(text: string): string {
  return visible(redact(text, process.env));
}

export function printLine(text: string): void {
  print(safeLine(text) || "\n");
}

/** Marked rows, with their texts in one column. */
export function printRows(rows: readonly Row[]): void {
  const pen = createTextStyle({ colour: wantsColour(process.stdout) });
  const width = Math.max(...rows.map(({ label }) => label.length));
  for (const { standing, label, text, more = [] } of rows) {
    const [first = "", ...rest] = text.split("\n");
    print(`  ${pen.mark(standing)} ${safeLine(label.padEnd(width))}  ${safeLine(first)}`);
    for (const line of [...rest, ...more]) print(`${" ".repeat(width + 6)}${pen.dim(safeLine(line))}`);
  }
}
