import type { OwnStatus } from "../../adapters/forges/own-status.js";
import type { ReviewRecord } from "../../adapters/forges/record.js";

/**
 * What a review concludes. A forge knows only three verdicts, and a comment can mean several things.
 * `needs-person`: nothing blocks, but the approval is not the bot's to give. `ci-failed`: clean, but held back.
 */
export type ReviewOutcome = "clean" | "violations" | "needs-person" | "undecided" | "ci-failed";

type Verdict = ReviewRecord["verdict"];

interface Meaning {
  verdict: Verdict;
  /** Whether it is the last word on its head. */
  isFinal: boolean;
  status: OwnStatus;
  exitCode: 0 | 1 | 2;
}

export const OUTCOMES: Record<ReviewOutcome, Meaning> = {
  clean: {
    verdict: "approved",
    isFinal: true,
    status: { state: "success", description: "No new violations." },
    exitCode: 0,
  },
  violations: {
    verdict: "changes-requested",
    isFinal: true,
    status: { state: "failure", description: "Changes are needed: see the review." },
    exitCode: 1,
  },
  "needs-person": {
    verdict: "commented",
    isFinal: true,
    // Protection requires this status, so anything else would keep a maintainer's approval from merging.
    status: { state: "success", description: "It changes the rules, so the approval is left to a person." },
    exitCode: 0,
  },
  undecided: {
    verdict: "commented",
    isFinal: false,
    status: { state: "error", description: "Undecided: see the review." },
    exitCode: 2,
  },
  "ci-failed": {
    verdict: "commented",
    isFinal: false,
    status: { state: "success", description: "No new violations. The approval waits for CI." },
    exitCode: 2,
  },
};

/** No forge lets authors approve their own pull request, or request changes to it. */
export function forgeVerdictOf(outcome: ReviewOutcome, isOwnPull: boolean): Verdict {
  return isOwnPull ? "commented" : OUTCOMES[outcome].verdict;
}

// Only right after the record, where quoted code and a model's words never stand.
const MARK = /^[^\n]*\n\s*<!-- invariant-gate:outcome ([a-z-]+) -->/;
const BY_VERDICT = { approved: "clean", "changes-requested": "violations", commented: "undecided" } as const;

/** The text to follow the record. */
export function withOutcome(outcome: ReviewOutcome, text: string): string {
  return `<!-- invariant-gate:outcome ${outcome} -->\n\n${text}`;
}

export function outcomeIn(body: string, { verdict }: ReviewRecord): ReviewOutcome {
  const word = MARK.exec(body)?.[1] ?? "";
  return Object.hasOwn(OUTCOMES, word) ? (word as ReviewOutcome) : BY_VERDICT[verdict];
}
