// The report as a flat list of located messages, which is how SARIF, GitHub and GitLab take it.

import type { Finding, Report, Result } from "../core/report/report.js";
import { SPEC_PATH } from "../core/spec/spec.js";
import { digestOf } from "../util/digest.js";
import { oneLine, printable } from "../util/text.js";
import { chainOf, titleOf } from "./describe.js";
import type { CheckedFiles } from "./render-options.js";
import { type LinesOf, lineAt, sourceLines, withoutSpace } from "./source-lines.js";
import { undecidedReasonOf } from "./status.js";

export interface Diagnostic {
  result: Result;
  /** Null when the message is that the invariant is undecided. */
  finding: Finding | null;
  /** `note` is for an inherited finding, which does not count against the change. */
  level: "error" | "warning" | "note";
  path: string;
  line: number;
  /** One line. */
  message: string;
  fingerprint: string;
}

/** Undecided invariants come first: services show only so many messages, and these must not be the ones left out. */
export function diagnosticsOf({ results }: Report, source?: CheckedFiles): Diagnostic[] {
  const linesOf = sourceLines(source);
  const specPath = source?.specPath ?? SPEC_PATH;
  const inSpec = ({ id }: Result) => ({ path: specPath, line: lineOfId(id, linesOf(specPath)) });
  const undecided = results.flatMap((result): Diagnostic[] => {
    const undecidedReason = undecidedReasonOf(result);
    if (undecidedReason === null) return [];
    const message = sentences(
      `${result.id} is undecided`,
      undecidedReason,
      result.statement && `The rule: ${result.statement}`,
    );
    const fingerprint = digestOf(result.id, "undecided");
    return [{ result, finding: null, level: result.severity, ...inSpec(result), message, fingerprint }];
  });
  const findings = results.flatMap((result) =>
    fingerprinted(result, linesOf).map(({ finding, fingerprint }): Diagnostic => {
      const { path, line, status } = finding;
      const level = status === "inherited" ? "note" : result.severity;
      const place = line === null ? inSpec(result) : { path, line };
      return { result, finding, level, ...place, message: messageOf(finding, result), fingerprint };
    }),
  );
  return [...undecided, ...findings];
}

function lineOfId(id: string, spec: readonly string[]): number {
  const index = spec.findIndex((line) => /^\s*id\s*=\s*["']\s*([^"']*?)\s*["']/i.exec(line)?.[1] === id);
  return Math.max(index, 0) + 1;
}

function messageOf(finding: Finding, result: Result): string {
  const chain = chainOf(finding);
  return sentences(
    finding.status === "inherited" ? "Inherited, not new in this change" : "",
    finding.line === null ? `${finding.path} is missing: ${finding.note}` : finding.note,
    chain === null ? "" : `Through ${chain}`,
    titleOf(result),
  );
}

function sentences(...parts: string[]): string {
  const nonEmpty = parts.map(oneLine).filter(Boolean);
  return printable(nonEmpty.map((part) => (/[.!?。]$/.test(part) ? part : `${part}.`)).join(" "));
}

/**
 * A fingerprint leaves out the line number and the note, which change while the violation stays. Copies of one
 * violation are numbered, the older ones first, so that a copy added above does not take an older one's fingerprint.
 */
function fingerprinted(result: Result, linesOf: LinesOf): { finding: Finding; fingerprint: string }[] {
  const entries = result.findings.map((finding) => ({ finding, fingerprint: "" }));
  const isNew = ({ status }: Finding) => Number(status === "new");
  const oldestFirst = entries.toSorted(
    ({ finding: a }, { finding: b }) => isNew(a) - isNew(b) || (a.line ?? 0) - (b.line ?? 0),
  );
  const copies = new Map<string, number>();
  for (const entry of oldestFirst) {
    const { path, quote, target } = entry.finding;
    // A model quotes more or less of the same line from one run to the next.
    const code = (result.decided_by === "model" ? lineAt(entry.finding, linesOf(path)) : null) ?? quote ?? "";
    const key = digestOf(result.id, path, withoutSpace(code), target ?? null);
    const copy = (copies.get(key) ?? 0) + 1;
    copies.set(key, copy);
    entry.fingerprint = digestOf(key, copy);
  }
  return entries;
}
