import picocolors from "picocolors";
import type { ResultStatus } from "../../core/report/outcome.js";
import { printable } from "../../util/text.js";
import type { RenderOptions } from "../render-options.js";
import { fill, wrap } from "./columns.js";

export type Colourise = (text: string) => string;

/** Lays out and colours text for one terminal, or for none. */
export interface TextStyle {
  verbose: boolean;
  quiet: boolean;
  /** Whether long lists are cut short. */
  isBrief: boolean;
  /** The width for lines that are cut and never wrapped. */
  columns: number;
  /** False in a pipe or a file, where a line of prose may be of any length. */
  isBounded: boolean;
  bold: Colourise;
  dim: Colourise;
  place: Colourise;
  paint(status: ResultStatus): Colourise;
  mark(status: ResultStatus): string;
  /** Untrusted text as indented lines that fit. */
  prose(text: string, indent: number, paint?: Colourise): string[];
  /** Short facts in a dim row, which breaks between them. */
  facts(facts: readonly string[], indent: number): string[];
}

const STYLES = {
  passed: { mark: "✓", colour: "green" },
  failed: { mark: "✗", colour: "red" },
  warning: { mark: "!", colour: "yellow" },
  inherited: { mark: "~", colour: "cyan" },
  undecided: { mark: "?", colour: "magenta" },
  skipped: { mark: "-", colour: "dim" },
} as const satisfies Record<ResultStatus, unknown>;

const WIDEST = 120;
const NARROWEST = 30;

export function createTextStyle(view: RenderOptions): TextStyle {
  const { verbose = false, quiet = false, brief = false, colour = false, columns } = view;
  const colours = picocolors.createColors(colour);
  const width = Math.min(Math.max(columns || WIDEST, NARROWEST), WIDEST);
  const paint = (status: ResultStatus) => colours[STYLES[status].colour];
  const roomAfter = (indent: number) => (columns ? width - indent : Number.POSITIVE_INFINITY);
  const prose: TextStyle["prose"] = (text, indent, paintLine = String) =>
    (text.trim() === "" ? [] : text.trim().split(/\r?\n/))
      .flatMap((line) => wrap(visible(line), roomAfter(indent)))
      .map((line) => (line.trim() === "" ? "" : " ".repeat(indent) + paintLine(line)));
  return {
    verbose,
    quiet,
    isBrief: brief && !verbose,
    columns: width,
    isBounded: Boolean(columns),
    bold: colours.bold,
    dim: colours.dim,
    place: colours.cyan,
    paint,
    mark: (status) => paint(status)(STYLES[status].mark),
    prose,
    facts: (facts, indent) => fill(facts, " · ", width - indent).flatMap((row) => prose(row, indent, colours.dim)),
  };
}

/** Wrapped text that hangs from a label in its indent. */
export function labelled(label: string, text: string, indent: number, style: TextStyle): string[] {
  const [first = "", ...rest] = style.prose(text, indent);
  return [`  ${style.bold(label)}${first.slice(label.length + 2)}`, ...rest];
}

/** Makes untrusted text safe for one line: control characters, tabs and line breaks are replaced by visible text. */
export function visible(text: string): string {
  return printable(text).replaceAll("\t", "    ").replaceAll("\n", "\\n");
}
