import { redact } from "../../base/secrets.js";
import { createPen, visible } from "../../format/text/pen.js";
import type { Standing } from "../../report/outcome.js";
import { print, wantsColour } from "../output.js";

export interface Row {
  standing: Standing;
  label: string;
  /** Untrusted, like the further lines. */
  text: string;
  more?: readonly string[];
}

/** A line that may hold a forge's or a user's words. */
export function safe(text: string): string {
  return visible(redact(text, process.env));
}

export function printLine(text: string): void {
  print(safe(text) || "\n");
}

/** Marked rows, with their texts in one column. */
export function printRows(rows: readonly Row[]): void {
  const pen = createPen({ colour: wantsColour(process.stdout) });
  const width = Math.max(...rows.map(({ label }) => label.length));
  for (const { standing, label, text, more = [] } of rows) {
    const [first = "", ...rest] = text.split("\n");
    print(`  ${pen.mark(standing)} ${safe(label.padEnd(width))}  ${safe(first)}`);
    for (const line of [...rest, ...more]) print(`${" ".repeat(width + 6)}${pen.dim(safe(line))}`);
  }
}
