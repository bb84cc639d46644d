import type { ResultStatus } from "../../../core/report/outcome.js";
import { createTextStyle, visible } from "../../../reporters/text/style.js";
import { redact } from "../../../util/secrets.js";
import { print, wantsColour } from "../../output.js";

export interface Row {
  status: ResultStatus;
  label: string;
  /** Untrusted text, as are the lines in `more`. */
  text: string;
  more?: readonly string[];
}

/** Makes untrusted text safe to print: hides secrets and shows control characters. */
export function safeLine(text: string): string {
  return visible(redact(text, process.env));
}

export function printLine(text: string): void {
  print(safeLine(text) || "\n");
}

/** Prints rows with a status mark and a label, and aligns their texts in one column. */
export function printRows(rows: readonly Row[]): void {
  const style = createTextStyle({ colour: wantsColour(process.stdout) });
  const width = Math.max(...rows.map(({ label }) => label.length));
  for (const { status, label, text, more = [] } of rows) {
    const [first = "", ...rest] = text.split("\n");
    print(`  ${style.mark(status)} ${safeLine(label.padEnd(width))}  ${safeLine(first)}`);
    for (const line of [...rest, ...more]) print(`${" ".repeat(width + 6)}${style.dim(safeLine(line))}`);
  }
}
