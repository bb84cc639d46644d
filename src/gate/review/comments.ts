// Findings as inline comments. Each opens with a key, by which a later review knows it again.

import { isSameLogin } from "../../adapters/forges/approval.js";
import type { InlineComment, Thread } from "../../adapters/forges/review-writer.js";
import { fingerprinter } from "../../check/suppress/fingerprint.js";
import type { Finding, Report, Result } from "../../core/report/report.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { chainOf } from "../../reporters/describe.js";
import { undecidedReasonOf } from "../../reporters/status.js";
import { digestOf } from "../../util/digest.js";
import { markdownCode, markdownText } from "../../util/markdown.js";
import { shorten } from "../../util/text.js";
import type { DiffLineFinder } from "./diff.js";

/** More than this buries the conversation. The body lists them all. */
export const MAX_COMMENTS = 30;
const LONGEST_PROSE = 1500;
const KEY = /^<!-- invariant-gate:finding ([0-9a-f]{8}-[0-9a-f]{12}-\d+) -->/;

export interface ThreadPlan {
  comments: InlineComment[];
  /** Our open threads whose finding is gone. */
  gone: Thread[];
}

export function keyIn(comment: string): string | null {
  return KEY.exec(comment)?.[1] ?? null;
}

/** What to say inline, and what to resolve, given the threads that are there. */
export async function planThreads(
  { report, snapshot, findLine }: { report: Report; snapshot: Snapshot; findLine: DiffLineFinder },
  threads: readonly Thread[],
  login: string,
): Promise<ThreadPlan> {
  const ours = threads.filter(({ author, body }) => isSameLogin(author, login) && keyIn(body) !== null);
  // A person who resolves a thread has read it. One that we resolved was about a finding that has come back.
  const told = ours.filter(({ isResolved, resolver }) => !isResolved || !isSameLogin(resolver ?? login, login));
  const toldKeys = new Set(told.map(({ body }) => keyIn(body)));
  const found = keyedFindings(report, snapshot).filter(({ finding }) => finding.status !== "inherited");

  const comments: InlineComment[] = [];
  const errorsFirst = found.toSorted(
    (a, b) => Number(a.result.severity !== "error") - Number(b.result.severity !== "error"),
  );
  for (const { key, result, finding } of errorsFirst) {
    if (comments.length === MAX_COMMENTS) break;
    const place = toldKeys.has(key) || finding.line === null ? null : await findLine(finding.path, finding.line);
    if (place) comments.push({ ...place, body: commentOn(key, result, finding) });
  }

  // Only a rule that was decided in full can show that a finding is gone.
  const isOpen = (result: Result) => undecidedReasonOf(result) !== null || result.skipped_because === "exact-only";
  const open = report.results.filter(isOpen).map(ruleKey);
  const present = new Set(found.map(({ key }) => key));
  const isGone = (key: string) => !present.has(key) && !open.some((rule) => key.startsWith(rule));
  return { comments, gone: ours.filter(({ isResolved, body }) => !isResolved && isGone(keyIn(body) ?? "")) };
}

function ruleKey({ id }: Result): string {
  return digestOf(id).slice(0, 8);
}

/** A key holds neither the line's number nor the note, so it outlasts edits above it and a model's rewording. */
function keyedFindings({ results }: Report, snapshot: Snapshot) {
  const mark = fingerprinter(snapshot);
  const copies = new Map<string, number>();
  return results.flatMap((result) =>
    result.findings.map((finding) => {
      const { path, text, target } = mark(finding);
      const stem = `${ruleKey(result)}-${digestOf(path, text, target).slice(0, 12)}`;
      copies.set(stem, (copies.get(stem) ?? 0) + 1);
      return { key: `${stem}-${copies.get(stem)}`, result, finding };
    }),
  );
}

function commentOn(key: string, { id, severity, statement }: Result, finding: Finding): string {
  const prose = (text: string) => markdownText(shorten(text, LONGEST_PROSE));
  const chain = chainOf(finding);
  return [
    `<!-- invariant-gate:finding ${key} -->`,
    `${severity === "error" ? "❌" : "⚠️ Warning:"} ${markdownCode(id)}: ${prose(finding.note)}`,
    chain && `Through ${markdownCode(shorten(chain, LONGEST_PROSE))}`,
    `> ${prose(statement)}`,
  ]
    .filter(Boolean)
    .join("\n\n");
}
