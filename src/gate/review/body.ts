import { shortId } from "../../adapters/forges/approval.js";
import type { PinnedPull } from "../../adapters/forges/forge.js";
import { type ReviewRecord, withRecord } from "../../adapters/forges/record.js";
import type { Report, Result } from "../../core/report/report.js";
import { renderMarkdownWithin } from "../../reporters/markdown.js";
import { markdownBlock, markdownCode, markdownText } from "../../util/markdown.js";
import { count, listSome, shorten } from "../../util/text.js";
import type { PullCheck } from "./check-pull.js";
import { type ReviewOutcome, withOutcome } from "./outcome.js";

/** Under GitHub's 65,536 characters, and the 65,535 bytes of a text column in MySQL. */
export const BODY_LIMIT = 60_000;
const LONGEST_DETAIL = 2000;
const GRADES_LIMIT = 20_000;

/** All that a review says. */
export interface ReviewContent extends PullCheck {
  record: ReviewRecord;
  isOwnPull: boolean;
}

/** `earlier` lends its digest and grades to a review that checked nothing anew. */
export function recordOf(
  { head, base }: PinnedPull,
  verdict: ReviewRecord["verdict"],
  { checked }: PullCheck,
  earlier?: ReviewRecord,
): ReviewRecord {
  if (!checked) return { specDigest: "", grades: {}, ...earlier, head, base, verdict };
  return { head, base, verdict, specDigest: checked.report.spec_digest, grades: gradesOf(checked.report) };
}

/** In a spec of many hundreds of invariants, the grades that say nothing is wrong give way. */
function gradesOf({ results }: Report): ReviewRecord["grades"] {
  // A character that the record escapes takes six bytes.
  const sizeOf = ({ id }: Result) => Buffer.byteLength(id.replace(/[<>@"\\]|-(?=-)/g, "______")) + 13;
  const isBad = ({ grade }: Result) => Number(grade === "fail" || grade === "error");
  const kept = new Set<Result>();
  let size = 0;
  for (const result of results.toSorted((a, b) => isBad(b) - isBad(a))) {
    size += sizeOf(result);
    if (size <= GRADES_LIMIT) kept.add(result);
  }
  return Object.fromEntries(results.filter((result) => kept.has(result)).map(({ id, grade }) => [id, grade]));
}

/** The record, what the review means, and as much of the report as fits in `limit` bytes. */
export function bodyOf(statement: ReviewContent, limit = BODY_LIMIT): string {
  const { record, outcome, checked, reason } = statement;
  const details = [reason && detailOf(reason), ...ruleNotesOf(statement), unjudgedOf(statement)].filter(Boolean);
  const opening = (blocks: unknown[]) =>
    withRecord(record, withOutcome(outcome, [headlineOf(statement), ...blocks].join("\n\n")));
  const start = Buffer.byteLength(opening(details)) <= limit ? opening(details) : opening([]);
  const room = limit - Buffer.byteLength(start) - 2;
  return `${start}\n\n${checked ? renderMarkdownWithin(room, checked.report) : ""}`.trimEnd();
}

const HEADLINES: Record<ReviewOutcome, (place: string) => string> = {
  clean: (place) => `**Approved:** ${place} brings no new violation.`,
  violations: (place) => `**Changes requested:** ${place} cannot be merged as it is.`,
  "needs-person": (place) => `**Left to a person:** ${place} changes the rules.`,
  undecided: (place) => `**Undecided:** ${place} is not approved. A later review that can decide replaces this one.`,
  "ci-failed": (place) => `**Approval withheld:** ${place} brings no new violation, but CI has to pass.`,
};

function headlineOf({ outcome, record: { head, base }, isOwnPull }: ReviewContent): string {
  const place = `${markdownCode(shortId(head))} into ${markdownCode(base)}`;
  if (!isOwnPull) return HEADLINES[outcome](place);
  const headline = outcome === "clean" ? `**Clean:** ${place} brings no new violation.` : HEADLINES[outcome](place);
  return `${headline} This is only a comment, since the reviewer is the author. Someone else has to approve.`;
}

function detailOf(text: string): string {
  const short = shorten(text, LONGEST_DETAIL);
  return text.includes("\n") ? markdownBlock(short) : markdownText(short);
}

function codeList(items: readonly string[], most = 10): string {
  return listSome(
    items.map((item) => markdownCode(shorten(item, 200))),
    most,
  );
}

function ruleNotesOf({ changes, checked, policy, outcome, record }: ReviewContent): string[] {
  const { files = [], ignores = [], problem = null } = changes ?? {};
  const places = ignores.map(({ id, path, line }) => `${path}:${line} (${id})`);
  const judgedBy = checked ? ` It was judged by the rules on ${markdownCode(record.base)}.` : "";
  const notes = [
    files.length > 0 && `**This pull request changes the rules:** ${codeList(files)}.${judgedBy}`,
    ignores.length > 0 &&
      `**This pull request adds ${count(ignores.length, "inline ignore")}:** ${codeList(places)}. An ignore does not count until it is merged.`,
    problem !== null && `**It leaves the rules unusable:**\n\n${markdownBlock(shorten(problem, LONGEST_DETAIL))}`,
  ].filter((note) => typeof note === "string");
  const maintainers = policy?.maintainers ?? [];
  if (maintainers.length === 0 || (notes.length === 0 && outcome !== "needs-person")) return notes;
  const overruling = outcome === "violations" ? ", which also overrules this review" : "";
  return [...notes, `It needs the approval of a maintainer (${codeList(maintainers)})${overruling}.`];
}

function unjudgedOf({ checked }: ReviewContent): string {
  const left = (checked?.report.results ?? []).filter(({ skipped_because }) => skipped_because === "exact-only");
  if (left.length === 0) return "";
  const ids = left.map(({ id }) => id);
  return `**Not judged,** since no model was asked (\`--exact-only\`): ${codeList(ids, 30)}.`;
}
