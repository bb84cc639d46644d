import type { OwnStatus } from "../../adapters/forges/own-status.js";
import type { ReviewRecord } from "../../adapters/forges/record.js";

/**
 * The conclusion of a review. Forges have only three verdicts, so a comment can stand for several outcomes.
 * `needs-person`: nothing blocks the change, but a person has to approve it.
 * `ci-failed`: the change is clean, but the approval is withheld until CI passes.
 */
export type ReviewOutcome = "clean" | "violations" | "needs-person" | "undecided" | "ci-failed";

type ForgeVerdict = ReviewRecord["verdict"];

interface OutcomeEffects {
  verdict: ForgeVerdict;
  /** Whether the head needs no further review. */
  isFinal: boolean;
  status: OwnStatus;
  exitCode: 0 | 1 | 2;
}

export const OUTCOMES: Record<ReviewOutcome, OutcomeEffects> = {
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
    status: { state: "success", description: "It changes the rules, so a person has to approve it." },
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
export function forgeVerdictOf(outcome: ReviewOutcome, isOwnPull: boolean): ForgeVerdict {
  return isOwnPull ? "commented" : OUTCOMES[outcome].verdict;
}

// The marker counts only directly after the record, where quoted code and model output never appear.
const OUTCOME_MARKER = /^[^\n]*\n\s*<!-- invariant-gate:outcome ([a-z-]+) -->/;
const BY_VERDICT = { approved: "clean", "changes-requested": "violations", commented: "undecided" } as const;

/** The text to follow the record. */
export function withOutcome(outcome: ReviewOutcome, text: string): string {
  return `<!-- invariant-gate:outcome ${outcome} -->\n\n${text}`;
}

export function parseOutcome(body: string, { verdict }: ReviewRecord): ReviewOutcome {
  const name = OUTCOME_MARKER.exec(body)?.[1] ?? "";
  return Object.hasOwn(OUTCOMES, name) ? (name as ReviewOutcome) : BY_VERDICT[verdict];
}
