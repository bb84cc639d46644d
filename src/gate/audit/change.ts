import type { Pull, Review } from "../../adapters/forges/forge.js";
import type { PolicyEdit } from "../../core/policy/edit.js";
import type { Policy } from "../../core/policy/policy.js";
import type { RuleChanges } from "../rule-changes/rule-changes.js";
import type { HandoverFacts } from "./handover.js";

/** The merged pull request that a commit is attributed to, with what git and the forge report about it. */
export interface PullAttribution {
  pull: Pull;
  /** The pull request's final head. Null when the request failed, or the forge does not report it. */
  head: string | null;
  /** Null when the request failed. */
  reviews: Review[] | null;
  /** False when what landed could not be compared with the head. */
  isTraced: boolean;
  /** How what landed differs from the head. Null when it does not. */
  mismatch: string | null;
}

/** One step of a branch: a pull request with its commits, or one commit that has none. */
export interface Change {
  /** Its last commit. */
  commit: string;
  commits: string[];
  /** What it landed on, the base branch's tip first. Empty for a root commit. */
  onto: string[];
  attribution: PullAttribution | null;
  /** Why the change cannot be decided, such as a failed request. */
  unknownReason: string | null;
  /**
   * When there is no attribution: a pull request that merged the commit into a branch that the policy does not cover.
   */
  uncoveredPull?: Pull;
  /** The changes that it brings from other covered branches, oldest first. */
  brought?: Change[];
  /** Whether those are all that it brings, since its head is such a branch. */
  isBroughtWhole?: boolean;
  /** For one of those changes: its branch, and the commit that brought it. */
  broughtFrom?: { branch: string; by: string };
}

/** A change, with all that the decision needs to know about the files it touches. */
export interface InspectedChange extends Change {
  edit: PolicyEdit | null;
  /** What the policy file held before it, whether or not that was in force. */
  policyBefore: Policy | null;
  ruleChanges: RuleChanges;
  changesRules: boolean;
  brought?: InspectedChange[];
  /** For a direct commit: the files in which it changes more than the project's own version or a changelog's text. */
  filesBeyondRelease?: string[];
  /** For a direct commit: the pull request on another branch of which it is an exact cherry-pick, or a part of one. */
  pickedFrom?: InspectedChange;
  /** For such a pull request: whether the bot judged it by rules that the audited branch cannot rely on. */
  hadOtherRules?: boolean;
  /** For an edit that drops an account which is gone. */
  handover?: HandoverFacts;
  /** Whether it adds the first policy. */
  isAdoption: boolean;
  /** Whether it adds the first policy and touches nothing outside invariants/. */
  isExempt: boolean;
}

/** Maps changes, and the changes that they bring. */
export function mapChanges(
  changes: readonly InspectedChange[],
  map: (change: InspectedChange) => Promise<InspectedChange>,
): Promise<InspectedChange[]> {
  return Promise.all(
    changes.map(async (change) => ({
      ...(await map(change)),
      brought: change.brought && (await mapChanges(change.brought, map)),
    })),
  );
}
