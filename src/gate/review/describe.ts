import { shortId } from "../../adapters/forges/approval.js";
import { count, oneLine } from "../../util/text.js";
import type { ReviewOutcome } from "./outcome.js";
import type { ReviewResult } from "./review.js";

const WORDS: Record<ReviewOutcome, string> = {
  clean: "approved",
  violations: "changes requested",
  "needs-person": "left to a person, as it changes the rules",
  undecided: "undecided",
  "ci-failed": "approval withheld until CI passes",
};

/** An undecided run leaves an earlier decision standing, but is undecided all the same. */
export function reviewOutcomeOf(reviewed: ReviewResult): ReviewOutcome {
  if (reviewed.action === "planned") return reviewed.statement.outcome;
  return reviewed.statement?.outcome === "undecided" ? "undecided" : reviewed.standing.outcome;
}

/** One line of plain text, such as "#7 at 1a2b3c4d5e: approved." */
export function describeReviewed(reviewed: ReviewResult): string {
  const { pull, statement } = reviewed;
  const { outcome, record } = reviewed.action === "planned" ? reviewed.statement : reviewed.standing;
  const isOwnPull = record.verdict === "commented" && (outcome === "clean" || outcome === "violations");
  const words = isOwnPull ? `${outcome}, said in a comment since the reviewer is the author` : WORDS[outcome];
  const reason = statement?.outcome === outcome && statement.reason ? ` ${oneLine(statement.reason)}` : "";
  const place = `#${pull.number} at ${shortId(pull.head)}`;
  if (reviewed.action === "posted") return `${place}: ${words}.${reason}`;
  if (reviewed.action === "planned") {
    return `${place}: would post "${words}", with ${count(reviewed.comments.length, "inline comment")}.${reason}`;
  }
  const dismissal =
    reviewed.standing.review.state === "dismissed"
      ? " That review no longer counts: replace it with `invariants review --again`."
      : "";
  return `${place} already has its review: ${words}.${reason}${dismissal}`;
}
