import type { PinnedPull } from "../../adapters/forges/forge.js";
import { type ReviewRecord, withRecord } from "../../adapters/forges/record.js";
import type { Report, Result } from "../../core/report/report.js";
import { renderMarkdownWithin } from "../../reporters/markdown.js";
import { shortId } from "../../util/git/short-id.js";
import { markdownBlock, markdownCode, markdownText } from "../../util/markdown.js";
import { count, shorten } from "../../util/text.js";
import type { PullCheck } from "./check-pull.js";
import { codeList, nextStepsNote, secondOpinionNotes } from "./next-steps.js";
import { type ReviewOutcome, withOutcome } from "./outcome.js";

/** Under GitHub's 65,536 characters, and the 65,535 bytes of a text column in MySQL. */
export const BODY_LIMIT = 60_000;
const MAX_DETAIL_LENGTH = 2000;
const GRADES_LIMIT = 20_000;

/** Everything that goes into a review. */
export interface ReviewContent extends PullCheck {
  record: ReviewRecord;
  isOwnPull: boolean;
  /** The tip of the base, if this head was checked again because that has moved. */
  movedBase?: string;
}

/** The record for a review. If no new check ran, the digest and grades are copied from `earlier`. */
export function recordOf(
  { head, base }: PinnedPull,
  verdict: ReviewRecord["verdict"],
  { checked }: PullCheck,
  earlier?: ReviewRecord,
): ReviewRecord {
  if (!checked) return { specDigest: "", grades: {}, ...earlier, head, base, verdict };
  return { head, base, verdict, specDigest: checked.report.spec_digest, grades: gradesForRecord(checked.report) };
}

/** The grades that fit in the record. With many hundreds of invariants, passes are dropped first. */
function gradesForRecord({ results }: Report): ReviewRecord["grades"] {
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
export function renderReviewBody(content: ReviewContent, limit = BODY_LIMIT): string {
  const { record, outcome, checked, reason } = content;
  const details = [
    ...secondOpinionNotes(content),
    reason && renderDetail(reason),
    ...ruleChangeNotes(content),
    notJudgedNote(content),
    nextStepsNote(content),
  ].filter(Boolean);
  const opening = (blocks: unknown[]) =>
    withRecord(record, withOutcome(outcome, [headlineOf(content), ...blocks].join("\n\n")));
  const start = Buffer.byteLength(opening(details)) <= limit ? opening(details) : opening([]);
  const room = limit - Buffer.byteLength(start) - 2;
  return `${start}\n\n${checked ? renderMarkdownWithin(room, checked.report) : ""}`.trimEnd();
}

const HEADLINES: Record<ReviewOutcome, (place: string) => string> = {
  clean: (place) => `**Approved:** ${place} brings no new violation.`,
  violations: (place) => `**Changes requested:** ${place} cannot be merged as it is.`,
  "needs-person": (place) => `**Needs a person's approval:** ${place} changes the rules.`,
  undecided: (place) => `**Undecided:** ${place} is not approved. A later review that can decide replaces this one.`,
  "ci-failed": (place) => `**Approval withheld:** ${place} brings no new violation, but CI has to pass.`,
};

function headlineOf({ outcome, record: { head, base }, isOwnPull }: ReviewContent): string {
  const place = `${markdownCode(shortId(head))} into ${markdownCode(base)}`;
  if (!isOwnPull) return HEADLINES[outcome](place);
  const headline = outcome === "clean" ? `**Clean:** ${place} brings no new violation.` : HEADLINES[outcome](place);
  return `${headline} This is only a comment, since the reviewer is the author. Someone else has to approve.`;
}

function renderDetail(text: string): string {
  const short = shorten(text, MAX_DETAIL_LENGTH);
  return text.includes("\n") ? markdownBlock(short) : markdownText(short);
}

function ruleChangeNotes({ changes, checked, policy, outcome, record }: ReviewContent): string[] {
  const { files = [], ignores = [], problem = null } = changes ?? {};
  if (changes?.isAccepted && problem === null) {
    return ["Its changes to the rules were accepted on the branch that it comes from, so it was judged with them."];
  }
  const places = ignores.map(({ id, path, line }) => `${path}:${line} (${id})`);
  const judgedBy = checked ? ` It was judged by the rules on ${markdownCode(record.base)}.` : "";
  const notes = [
    files.length > 0 && `**This pull request changes the rules:** ${codeList(files)}.${judgedBy}`,
    ignores.length > 0 &&
      `**This pull request adds ${count(ignores.length, "inline ignore")}:** ${codeList(places)}. An ignore does not count until it is merged.`,
    problem !== null && `**It makes the rules unusable:**\n\n${markdownBlock(shorten(problem, MAX_DETAIL_LENGTH))}`,
  ].filter((note) => typeof note === "string");
  const maintainers = policy?.maintainers ?? [];
  if (maintainers.length === 0 || outcome === "clean" || (notes.length === 0 && outcome !== "needs-person"))
    return notes;
  const overruling = outcome === "violations" ? ", which also overrules this review" : "";
  return [...notes, `It needs the approval of a maintainer (${codeList(maintainers)})${overruling}.`];
}

function notJudgedNote({ checked }: ReviewContent): string {
  const left = (checked?.report.results ?? []).filter(({ skipped_because }) => skipped_because === "exact-only");
  if (left.length === 0) return "";
  const ids = left.map(({ id }) => id);
  return `**Not judged,** since no model was asked (\`--exact-only\`): ${codeList(ids, 30)}.`;
}
