// Turns findings into inline comments. Each comment starts with a key, so that a later review can recognise it.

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

/** More comments than this would drown the conversation. The review's body lists the findings anyway. */
export const MAX_COMMENTS = 30;
const MAX_TEXT_LENGTH = 1500;
const KEY = /^<!-- invariant-gate:finding ([0-9a-f]{8}-[0-9a-f]{12}-\d+) -->/;

export interface ThreadPlan {
  comments: InlineComment[];
  /** Our open threads whose finding is gone. */
  obsolete: Thread[];
}

export function findingKeyOf(comment: string): string | null {
  return KEY.exec(comment)?.[1] ?? null;
}

/** Which inline comments to post and which threads to resolve, given the existing threads. */
export async function planThreads(
  { report, snapshot, findLine }: { report: Report; snapshot: Snapshot; findLine: DiffLineFinder },
  threads: readonly Thread[],
  login: string,
): Promise<ThreadPlan> {
  const ownThreads = threads.filter(({ author, body }) => isSameLogin(author, login) && findingKeyOf(body) !== null);
  // A person who resolved a thread has read it. If the bot resolved it, the finding has come back and needs a new
  // comment.
  const reported = ownThreads.filter(
    ({ isResolved, resolver }) => !isResolved || !isSameLogin(resolver ?? login, login),
  );
  const reportedKeys = new Set(reported.map(({ body }) => findingKeyOf(body)));
  const found = keyedFindings(report, snapshot).filter(({ finding }) => finding.status !== "inherited");

  const comments: InlineComment[] = [];
  const errorsFirst = found.toSorted(
    (a, b) => Number(a.result.severity !== "error") - Number(b.result.severity !== "error"),
  );
  for (const { key, result, finding } of errorsFirst) {
    if (comments.length === MAX_COMMENTS) break;
    const place = reportedKeys.has(key) || finding.line === null ? null : await findLine(finding.path, finding.line);
    if (place) comments.push({ ...place, body: commentOn(key, result, finding) });
  }

  // Only a rule that was decided in full can show that a finding is gone.
  const isUndecided = (result: Result) => undecidedReasonOf(result) !== null || result.skipped_because === "exact-only";
  const undecidedRules = report.results.filter(isUndecided).map(ruleKey);
  const present = new Set(found.map(({ key }) => key));
  const isGone = (key: string) => !present.has(key) && !undecidedRules.some((rule) => key.startsWith(rule));
  return {
    comments,
    obsolete: ownThreads.filter(({ isResolved, body }) => !isResolved && isGone(findingKeyOf(body) ?? "")),
  };
}

function ruleKey({ id }: Result): string {
  return digestOf(id).slice(0, 8);
}

/** A key includes neither the line number nor the note, so it survives edits above the line and a model's rewording. */
function keyedFindings({ results }: Report, snapshot: Snapshot) {
  const fingerprint = fingerprinter(snapshot);
  const copies = new Map<string, number>();
  return results.flatMap((result) =>
    result.findings.map((finding) => {
      const { path, text, target } = fingerprint(finding);
      const prefix = `${ruleKey(result)}-${digestOf(path, text, target).slice(0, 12)}`;
      copies.set(prefix, (copies.get(prefix) ?? 0) + 1);
      return { key: `${prefix}-${copies.get(prefix)}`, result, finding };
    }),
  );
}

function commentOn(key: string, { id, severity, statement }: Result, finding: Finding): string {
  const escapeText = (text: string) => markdownText(shorten(text, MAX_TEXT_LENGTH));
  const chain = chainOf(finding);
  return [
    `<!-- invariant-gate:finding ${key} -->`,
    `${severity === "error" ? "❌" : "⚠️ Warning:"} ${markdownCode(id)}: ${escapeText(finding.note)}`,
    chain && `Through ${markdownCode(shorten(chain, MAX_TEXT_LENGTH))}`,
    `> ${escapeText(statement)}`,
  ]
    .filter(Boolean)
    .join("\n\n");
}
