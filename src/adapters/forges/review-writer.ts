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

/** Who writes, and how to tell our own drafts from those of a person who shares the account. */
export interface ReviewAuthor {
  login: string;
  isOurs(comment: string): boolean;
}

/** Writes one account's reviews in one repository. Every review is pinned to `pull.head`. */
export interface ReviewWriter {
  /** First clears what a failed post left. It is never sent twice: after a rejection, list the reviews. */
  post(pull: PinnedPull, review: NewReview): Promise<void>;
  /** Only where approving is a step of its own: makes the approval of a posted review stand. Safe to repeat. */
  confirmApproval?(pull: PinnedPull): Promise<void>;
  /** Takes the force out of a verdict. */
  withdraw(pull: Pull, review: Review, message: string): Promise<void>;
  /** Only where a submitted review can be deleted. */
  remove?(pull: Pull, review: Review): Promise<void>;
  /** Holds at least those that the account began. */
  threads(pull: Pull): Promise<Thread[]>;
  /** False where the forge cannot. */
  resolve(pull: Pull, thread: Thread): Promise<boolean>;
}
