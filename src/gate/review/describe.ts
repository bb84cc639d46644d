import { shortId } from "../../util/git/short-id.js";
import { count, oneLine } from "../../util/text.js";
import type { ReviewOutcome } from "./outcome.js";
import type { ReviewResult } from "./review.js";

const DESCRIPTIONS: Record<ReviewOutcome, string> = {
  clean: "approved",
  violations: "changes requested",
  "needs-person": "needs a person's approval, because it changes the rules",
  undecided: "undecided",
  "ci-failed": "approval withheld until CI passes",
};

/** An undecided run leaves an earlier verdict in place, but its own outcome is still "undecided". */
export function reviewOutcomeOf(result: ReviewResult): ReviewOutcome {
  if (result.action === "planned") return result.content.outcome;
  return result.content?.outcome === "undecided" ? "undecided" : result.current.outcome;
}

/** One line of plain text, such as "#7 at 1a2b3c4d5e: approved." */
export function describeReviewResult(result: ReviewResult): string {
  const { pull, content } = result;
  const { outcome, record } = result.action === "planned" ? result.content : result.current;
  const isOwnPull = record.verdict === "commented" && (outcome === "clean" || outcome === "violations");
  const description = isOwnPull
    ? `${outcome}, posted as a comment because the reviewer is the author`
    : DESCRIPTIONS[outcome];
  const reason = content?.outcome === outcome && content.reason ? ` ${oneLine(content.reason)}` : "";
  const subject = `#${pull.number} at ${shortId(pull.head)}`;
  if (result.action === "posted") return `${subject}: ${description}.${reason}`;
  if (result.action === "planned") {
    return `${subject}: would post "${description}", with ${count(result.comments.length, "inline comment")}.${reason}`;
  }
  const dismissal =
    result.current.review.state === "dismissed"
      ? " That review no longer counts: replace it with `invariants review --again`."
      : "";
  return `${subject} already has a review: ${description}.${reason}${dismissal}`;
}

/** What to do about an outcome that is no approval. */
export function nextStepAfter(result: ReviewResult): string | null {
  const { number, url } = result.pull;
  const steps: Record<ReviewOutcome, string | null> = {
    clean: null,
    violations: `Push a fix. If a finding seems wrong, the review says what to do: ${url}`,
    "needs-person": `Ask for the approval that the review names: ${url}`,
    undecided: `Deal with the cause, and run \`invariants review ${number}\` again.`,
    "ci-failed": `Get CI to pass, and run \`invariants review ${number}\` again.`,
  };
  return steps[reviewOutcomeOf(result)];
}
