import type { Accounts } from "./accounts.js";
import type { Branches } from "./branches.js";
import type { CiReader } from "./checks.js";
import type { Labels } from "./labels.js";
import type { Merging } from "./merging.js";
import type { OwnStatuses } from "./own-status.js";
import type { Protector } from "./protection.js";
import type { BranchPush, NewPull, Pull, PullComment, Retarget, Review } from "./pull.js";
import type { ReviewAuthor, ReviewWriter } from "./review-writer.js";

/**
 * What each forge's folder implements, for one repository. An optional method is one that only some forges need.
 * A failed request rejects with a `ForgeError`, and is never turned into an empty answer.
 */
export interface ForgeClient extends HistoryReader {
  createPull(pull: NewPull): Promise<Pull>;
  /** Changes the title and the description. */
  updatePull(number: number, pull: NewPull): Promise<void>;
  reviewWriter(author: ReviewAuthor): ReviewWriter;
  accounts: Accounts;
  branches: Branches;
  ci: CiReader;
  labels: Labels;
  merging: Merging;
  protection: Protector;
  statuses: OwnStatuses;
}

/** Reads pull requests, reviews and tags. */
export interface HistoryReader {
  defaultBranch(): Promise<string | null>;
  pull(number: number): Promise<Pull>;
  openPulls(): Promise<Pull[]>;
  /**
   * Pages that include every merged pull request, most recently updated first. Break out of the loop to stop paging.
   * `labels` may be empty.
   */
  closedPulls(): AsyncIterable<Pull[]>;
  /** The pull requests that the forge associates with a commit. They may be unmerged or unrelated, so verify them. */
  pullsOf(commit: string): Promise<Pull[]>;
  /** Oldest first. */
  reviews(pull: Pull): Promise<Review[]>;
  /** What people and bots wrote in the conversation, in no set order. */
  comments(number: number): Promise<PullComment[]>;
  /** The commits that the forge shows as a pull request's own, in no set order. GitHub may stop at the oldest 250. */
  commitsOf(pull: Pull): Promise<string[]>;
  /** Commits that may once have been a pull request's head, newest first. The current head is among them. */
  pastHeads(number: number): Promise<string[]>;
  /** The commit of each tag, by name. */
  tags(): Promise<Map<string, string>>;
  /** Only where `Pull.head` can move after the merge: the head that was merged. */
  finalHead?(pull: Pull): Promise<string | null>;
  /** Only where the reviews of a merged pull request leave `precedesRetarget` out, since it costs a request. */
  retargets?(pull: Pull): Promise<Retarget[]>;
  /** Only where a merge can be recorded long after its push: pages of pushes, newest first. Some may be hidden. */
  pushes?(): AsyncIterable<BranchPush[]>;
  /** The git ref that holds a pull request's head. */
  pullRef(number: number | "*"): string;
  commitUrl(commit: string): string;
}
