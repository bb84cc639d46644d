// A merge queue waits for every required status on the commit that it has built, and then lands that very commit. So
// the status there says two things: the review of the head passed, and the commit breaks no further rule.
import { decideApproval } from "../../adapters/forges/approval.js";
import type { PinnedPull } from "../../adapters/forges/forge.js";
import type { MergeGroup } from "../../adapters/forges/merging.js";
import type { OwnStatus } from "../../adapters/forges/own-status.js";
import { policyAt } from "../../core/policy/load.js";
import { mergeBases } from "../../util/git/changes.js";
import { presentCommits } from "../../util/git/objects.js";
import { markBranchUpdates } from "../audit/branch-updates.js";
import { fetchPull } from "../review/fetch.js";
import type { ModelCheckOptions } from "../review/merged-commit.js";
import { OUTCOMES } from "../review/outcome.js";
import { fetchReviewState } from "../review/review-state.js";
import { bestEffort, type Reviewer } from "../review/reviewer.js";
import { mergedRulesCondition } from "./merged-rules.js";

export interface MergeGroupOptions {
  judge: ModelCheckOptions;
  dryRun?: boolean;
  /** Receives a line for each status that is decided. */
  log(line: string): void;
}

export class MergeGroupChecker {
  /** By the group's commit: whether it has passed. */
  readonly #decided = new Map<string, boolean>();

  constructor(
    readonly reviewer: Reviewer,
    readonly options: MergeGroupOptions,
  ) {}

  /** The groups in the queues of these branches. None on a forge without queues. */
  async list(branches: readonly string[]): Promise<MergeGroup[]> {
    const groups = (await this.reviewer.forge.merging.queue?.groups([...new Set(branches)])) ?? [];
    for (const commit of this.#decided.keys())
      if (!groups.some((group) => group.commit === commit)) this.#decided.delete(commit);
    return groups;
  }

  /** Posts the status on each group that lacks one. A group whose head has no review yet is left for a later call. */
  async check(groups: readonly MergeGroup[]): Promise<void> {
    const notPassed: string[] = [];
    for (const group of groups) {
      const hasPassed = this.#decided.get(group.commit) ?? (await this.#decide(group, notPassed));
      if (hasPassed !== null) this.#decided.set(group.commit, hasPassed);
      if (!hasPassed) notPassed.push(group.commit);
    }
  }

  async #decide(group: MergeGroup, notPassed: readonly string[]): Promise<boolean | null> {
    const { forge, clone } = this.reviewer;
    const { number, head, commit } = group;
    const last = (await forge.statuses.list(commit)).at(-1);
    if (last && last.state !== "pending") return last.state === "success";
    const listed = await forge.pull(number);
    if (listed.state !== "open" || listed.head !== head) return null;
    const [pull, built] = [
      { ...listed, head },
      { ...listed, head: commit },
    ];
    await fetchPull(clone, forge, built, this.options.judge.signal);
    // A queue may land every group up to the last one that passes. It builds this one again if an earlier one leaves.
    for (const earlier of await presentCommits(clone.root, [...notPassed]))
      if ((await mergeBases(clone.root, earlier, commit)).includes(earlier)) return null;

    const status = await this.#statusOf(group, pull);
    if (!status) return null;
    const hasPassed = status.state === "success";
    if (!this.options.dryRun) {
      await forge.statuses.post(built, status);
      const removal = !hasPassed && group.staysOnFailure && forge.merging.queue?.remove(number);
      if (removal) await bestEffort(this.reviewer, `remove #${number} from the merge queue`, removal);
    }
    this.options.log(`#${number} ${hasPassed ? "passes" : "fails"} in the merge queue. ${status.description}`);
    return hasPassed;
  }

  async #statusOf({ base, commit }: MergeGroup, pull: PinnedPull): Promise<OwnStatus | null> {
    const { reviewer, options } = this;
    const { forge, clone, login } = reviewer;
    const { reviews: listedReviews, current } = await fetchReviewState(reviewer, pull);
    if (!current?.review.isUnedited) return null;
    const tip = await fetchPull(clone, forge, pull, options.judge.signal);
    const policy = await policyAt(clone.root, tip);
    const reviews = policy?.acceptBranchUpdates
      ? await markBranchUpdates(clone, listedReviews, { head: pull.head, base: tip })
      : listedReviews;
    const approval = decideApproval(pull, reviews, policy ?? { reviewers: [login], maintainers: [], approvals: 1 });
    const isOverruled =
      approval.outcome === "approved" &&
      approval.reviewerStatuses.some(({ isMaintainer, state }) => isMaintainer && state === "approved");
    const { status } = OUTCOMES[current.outcome];
    if (status.state !== "success" && !isOverruled) return status;

    const approved = { pull, tip: base, built: commit, reviews, approval, listed: [login] };
    const condition = await mergedRulesCondition({ ...clone, forge, connectionOptions: {} }, approved, options.judge);
    if (!condition || condition.state === "met") return { state: "success", description: "No new violations." };
    const state = condition.state === "failed" ? "failure" : "error";
    return { state, description: `Update the branch and queue it again: ${condition.reason}` };
  }
}
