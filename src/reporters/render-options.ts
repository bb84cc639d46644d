import type { Report } from "../core/report/report.js";

/** The files that were checked. */
export interface CheckedFiles {
  /** Null when the file is missing or may not be shown. */
  textOf(path: string): string | null;
  /** From the repository root. A message that has no line of its own is reported at its invariant, in this file. */
  specPath: string;
}

/** How to show a report. A format takes what applies to it. */
export interface RenderOptions {
  source?: CheckedFiles;
  verbose?: boolean;
  /** Only the invariants that failed or are undecided, and the verdict. */
  quiet?: boolean;
  /** Cut long lists short, for a person who reads the output as it is printed. `verbose` overrides it. */
  brief?: boolean;
  colour?: boolean;
  /** The terminal's width. Without it, prose is not wrapped. */
  columns?: number;
}

export type Render = (report: Report, view?: RenderOptions) => string;
