// Gitea keeps an approval when the base branch is changed, though the new diff may hold commits that the old one hid.
// Only a pull request's timeline shows such a change. It costs a request, so it is read only where it can alter the
// verdict.
import { decideApproval, markRetargeted } from "../../adapters/forges/approval.js";
import type { Pull, Retarget, Review } from "../../adapters/forges/forge.js";
import type { Policy } from "../../core/policy/policy.js";
import { memo } from "../../util/memo.js";
import type { InspectedChange } from "./change.js";
import { type AuditSources, unknownReasonOf } from "./verify-attribution.js";

export class RetargetCheck {
  readonly #sources: AuditSources;
  readonly #policies: readonly Policy[];
  readonly #merged: () => Pull[];
  readonly #retargets = memo(async (pull: Pull) => (await this.#sources.forge.retargets?.(pull)) ?? []);

  /** `policies` are all that may be in force, and `merged` returns the pull requests that are known so far. */
  constructor(sources: AuditSources, policies: readonly Policy[], merged: () => Pull[]) {
    this.#sources = sources;
    this.#policies = policies;
    this.#merged = merged;
  }

  /** Whether another base could have hidden some of its commits, and the verdict rests on an approval with no record. */
  #isNeeded({ attribution, onto, changesRules: isRuleChange }: InspectedChange): boolean {
    const { forge, graph } = this.#sources;
    if (!forge.retargets || !attribution?.head || !attribution.reviews || !attribution.isTraced) return false;
    const { pull, head, reviews } = attribution;
    const outdated = markRetargeted(reviews, [{ at: Number.POSITIVE_INFINITY }]);
    const outcome = (given: Review[], policy: Policy, changesRules: boolean) =>
      decideApproval({ ...pull, head }, given, policy, { changesRules }).outcome;
    const affectsOutcome = this.#policies.some((policy) =>
      // A rule change that was accepted on another branch is judged as an ordinary change.
      [isRuleChange, false].some((rules) => outcome(reviews, policy, rules) !== outcome(outdated, policy, rules)),
    );
    // The head that was approved may have had more commits than this one.
    return affectsOutcome && (graph.between(head, onto).size > 1 || reviews.some(({ isSameChange }) => isSameChange));
  }

  /** The change, with its outdated approvals marked. A failed request becomes its `unknownReason`. */
  async apply(change: InspectedChange): Promise<InspectedChange> {
    const { attribution } = change;
    if (!attribution?.reviews || !this.#isNeeded(change)) return change;
    try {
      const retargets = await this.#retargets(attribution.pull);
      const reviews = attribution.reviews.flatMap((review) =>
        markRetargeted(
          [review],
          retargets.filter((retarget) => !this.#followsStack(retarget, review)),
        ),
      );
      return { ...change, attribution: { ...attribution, reviews } };
    } catch (error) {
      return { ...change, unknownReason: change.unknownReason ?? unknownReasonOf(error) };
    }
  }

  /** If the old base was itself merged into the new one after the review, the commits that it hid are audited there. */
  #followsStack({ at, from, to }: Retarget, { submittedAt }: Review): boolean {
    return this.#merged().some(
      ({ headBranch, base, mergedAt }) =>
        headBranch === from && base === to && mergedAt !== null && (submittedAt ?? at) <= mergedAt && mergedAt <= at,
    );
  }
}
