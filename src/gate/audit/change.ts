import type { Pull, Review } from "../../adapters/forges/forge.js";
import type { PolicyEdit } from "../../core/policy/edit.js";

/** A merged pull request's claim to a commit, with what git and the forge had to say about it. */
export interface PullAttribution {
  pull: Pull;
  /** Null when the forge could not be asked, or does not say. */
  head: string | null;
  /** Null when the request failed. */
  reviews: Review[] | null;
  /** False when what landed could not be compared with the head. */
  isTraced: boolean;
  /** How the two differ. */
  mismatch: string | null;
}

/** One step of a branch: a pull request with its commits, or one commit that has none. */
export interface Change {
  /** Its last commit. */
  commit: string;
  commits: string[];
  /** What it landed on, the base branch's tip first. Empty for a root commit. */
  onto: string[];
  claim: PullAttribution | null;
  /** What could not be found out. */
  doubt: string | null;
  /** With no claim: a pull request that merged the commit into a branch that the policy does not cover. */
  elsewhere?: Pull;
}

/** A change, with all that the decision needs to know about the files it touches. */
export interface InspectedChange extends Change {
  edit: PolicyEdit | null;
  changesRules: boolean;
  /** It brings the first policy. */
  isAdoption: boolean;
  /** It brings the first policy, and touches nothing outside invariants/. */
  isExempt: boolean;
}
