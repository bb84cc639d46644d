// After an edit to a large scope, most passages are those that the last deciding request showed. The model has
// compared them with each other, so they are shown by one line each, and only the changed ones in full.
import type { Finding } from "../../../core/report/report.js";
import { sum } from "../../../util/collections.js";
import { digestOf } from "../../../util/digest.js";
import { digestOfExcerpt, type Excerpt, mergeExcerpts, weightOfExcerpt } from "../prompt/excerpt.js";
import { mostAlike } from "../prompt/related.js";
import { windowsAround } from "../prompt/windows.js";
import { verifyCitation } from "../verdict/citation.js";
import { placeOf, sortedUnique } from "../verdict/verify.js";
import type { VerifiedAnswer } from "./ask-and-verify.js";
import { type DecisionInput, WIDEST_MARGINS, weightOfNotes } from "./decision-input.js";
import type { FollowUpInvariant } from "./follow-up.js";
import type { ModelInput } from "./model-input.js";
import { keyOf, type Voter } from "./voter.js";

/** A finding with the digest of the lines around it. */
type Seen = Finding & { window: string };

/** The last full deciding request and its answer. A revision is never built on, so that mistakes cannot add up. */
interface EarlierDecision {
  passages: Seen[];
  violations: Seen[];
  listing: string[];
}

export interface Revision extends DecisionInput, FollowUpInvariant {}

/** Below this, the instructions are much of a request, and showing less source saves little. */
const SMALLEST_DECISION_BYTES = 8000;
/** A revision that is larger than this share of the full request is not worth the risk of needing that as well. */
const MOST_SHARE = 0.7;
const ALIKE_SHARE = 0.1;

export function keepDecision(voter: Voter, input: DecisionInput, { violations, incomplete }: VerifiedAnswer): void {
  if (incomplete !== undefined || input.weight < SMALLEST_DECISION_BYTES) return;
  const { modelInput, listing } = input;
  const seen = (finding: Finding) => ({ ...finding, window: digestOfWindow(modelInput, finding) });
  const passages = [...input.reportedViolations, ...input.passages].map(seen);
  voter.cache.set(keyOf(voter, modelInput, "decision"), { passages, violations: violations.map(seen), listing });
}

/** A smaller request that builds on the last full decision, or undefined if the full request is needed. */
export function planRevision(voter: Voter, input: DecisionInput): Revision | undefined {
  const { modelInput } = input;
  if (input.weight < SMALLEST_DECISION_BYTES) return undefined;
  const earlier = voter.cache.get<EarlierDecision>(keyOf(voter, modelInput, "decision"));
  if (!earlier) return undefined;
  const standing = earlier.violations.flatMap((seen) => findAgain(modelInput, seen) ?? []);
  if (standing.length < earlier.violations.length) return undefined;

  const reportedViolations = sortedUnique([...input.reportedViolations, ...standing]);
  const reported = new Set(reportedViolations.map(placeOf));
  // Each earlier passage accounts for one at most, so that an exact copy of it counts as changed.
  const unmatched = [...earlier.passages];
  const changed = [...input.reportedViolations, ...input.passages].filter((finding) => {
    const window = digestOfWindow(modelInput, finding);
    const index = unmatched.findIndex((seen) => seen.window === window && seen.note === finding.note);
    if (index >= 0) unmatched.splice(index, 1);
    return index < 0;
  });
  const dropped = unmatched.filter(
    (seen) => !changed.some(({ path, quote }) => path === seen.path && quote === seen.quote),
  );
  const quoted = input.passages.filter((finding) => !reported.has(placeOf(finding)));
  const unchanged = quoted.filter((finding) => !changed.includes(finding));

  const inFull = (findings: readonly Finding[]) => windowsAround(modelInput.sources, findings, WIDEST_MARGINS);
  const excerpts: Excerpt[] = mergeExcerpts([
    ...inFull([...reportedViolations, ...changed]),
    ...mostAlike(inFull(unchanged), inFull(changed), input.weight * ALIKE_SHARE),
    ...windowsAround(modelInput.sources, unchanged, [0, 0]),
  ]);
  const passages = quoted.map((one) => (changed.includes(one) ? { ...one, note: `(changed) ${one.note}` } : one));
  const weight = sum(excerpts, weightOfExcerpt) + weightOfNotes([...reportedViolations, ...passages, ...dropped]);
  if (weight > input.weight * MOST_SHARE) return undefined;
  const listing = input.listing.join() === earlier.listing.join() ? [] : input.listing;
  return { modelInput, reportedViolations, standing, passages, dropped, excerpts, listing, weight };
}

/** An earlier finding at its current line, if the lines around it are the same. */
function findAgain(modelInput: ModelInput, { window, ...finding }: Seen): Finding | undefined {
  const found = verifyCitation(finding, modelInput);
  return typeof found !== "string" && digestOfWindow(modelInput, found) === window ? found : undefined;
}

function digestOfWindow({ sources }: ModelInput, finding: Finding): string {
  return digestOf(finding.path, finding.quote, windowsAround(sources, [finding], WIDEST_MARGINS).map(digestOfExcerpt));
}
