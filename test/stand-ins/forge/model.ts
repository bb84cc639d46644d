// What every stand-in forge knows, in no forge's words. Route tables translate it.

export interface User {
  id: number;
  /** A GitHub App's login ends in [bot]. */
  login: string;
  token: string;
}

/** Any other word is passed through as it is, to stand for a state that clients do not know. */
export type Verdict = "approved" | "changes-requested" | "commented" | "pending" | "review-requested" | (string & {});

export interface StoredReview {
  id: number;
  /** Null for a request to a team, or a deleted account. */
  user: User | null;
  verdict: Verdict;
  commit: string | null;
  body: string;
  at: number;
  editedAt?: number;
  /** Gitea: when the draft that was begun `at` was submitted. */
  submittedAt?: number;
  /** On GitLab: the approval was withdrawn. */
  isDismissed?: boolean;
  isStale?: boolean;
}

export interface Note {
  id: number;
  user: User;
  body: string;
  at: number;
  editedAt?: number;
  isSystem?: boolean;
}

export interface Push {
  head: string;
  at: number;
  isForced: boolean;
}

export interface BranchPush {
  branch: string;
  before: string;
  after: string;
  at: number;
}

export type MergeStyle = "merge" | "squash" | "rebase" | "rebase-merge" | "fast-forward";

/** What a pull request's page shows. A forge keeps it from the time of the merge. */
export interface Own {
  mergeBase: string;
  /** Oldest first. */
  commits: string[];
}

export interface StoredPull {
  number: number;
  title: string;
  author: User;
  base: string;
  branch: string;
  /** A fork's branch is not in this repository: only the pull ref is. */
  isFromFork: boolean;
  isDraft: boolean;
  state: "open" | "merged" | "closed";
  /** What the pull ref holds. Frozen once it is no longer open. */
  head: string;
  /** The first is its opening. */
  pushes: Push[];
  retargets: number[];
  reviews: StoredReview[];
  notes: Note[];
  labels: string[];
  updatedAt: number;
  merge?: { style: MergeStyle | "manual"; commit: string; at: number; own: Own };
}

/** Starts at the real time and moves a second with each event, since forges keep whole seconds. */
export class Clock {
  #time = Math.floor(Date.now() / 1000) * 1000;

  now = (): number => this.#time;

  advance(milliseconds = 1000): number {
    this.#time += milliseconds;
    return this.#time;
  }
}
