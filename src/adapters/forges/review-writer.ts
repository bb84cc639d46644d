import type { PinnedPull, Pull, Review } from "./pull.js";
import type { ReviewRecord } from "./record.js";

/** A line of the head that the pull request's diff shows. */
export interface DiffLine {
  path: string;
  line: number;
  /** Differs from `path` after a rename. */
  oldPath: string;
  /** Null for an added line. */
  oldLine: number | null;
}

export interface InlineComment extends DiffLine {
  body: string;
}

export interface NewReview {
  verdict: ReviewRecord["verdict"];
  body: string;
  comments: InlineComment[];
}

/** A conversation on a line of the diff, as its first comment has it. */
export interface Thread {
  id: string;
  author: string | null;
  body: string;
  isResolved: boolean;
  resolver: string | null;
}

/** The account that writes reviews, and how to tell the bot's drafts from those of a person who shares the account. */
export interface ReviewAuthor {
  login: string;
  isOurs(comment: string): boolean;
}

/** Writes one account's reviews in one repository. Every review is pinned to `pull.head`. */
export interface ReviewWriter {
  /**
   * Removes drafts that a failed post left, then posts. It never retries: after an error, list the reviews to find out
   * what happened.
   */
  post(pull: PinnedPull, review: NewReview): Promise<void>;
  /** Only where approving is a separate step: gives the approval that a posted review announces. Safe to repeat. */
  confirmApproval?(pull: PinnedPull): Promise<void>;
  /** Makes an earlier verdict stop counting. */
  withdraw(pull: Pull, review: Review, message: string): Promise<void>;
  /** Only where a submitted review can be deleted. */
  remove?(pull: Pull, review: Review): Promise<void>;
  /** Includes at least the threads that this account started. */
  threads(pull: Pull): Promise<Thread[]>;
  /** Returns false if the forge cannot resolve threads. */
  resolve(pull: Pull, thread: Thread): Promise<boolean>;
}
