// Pull requests and their reviews, in one shape for every forge.

/** A pull request, or a merge request on GitLab. Times are milliseconds since 1970. Null means the forge did not say. */
export interface Pull {
  number: number;
  title: string;
  url: string;
  /** A GitHub App is always spelled `name[bot]`. */
  author: string | null;
  state: "open" | "merged" | "closed";
  isDraft: boolean;
  /** The branch that it goes into. */
  base: string;
  /** The head commit, as the forge reports it. After a merge on Gitea it may follow the live branch: see `Forge.finalHead`. */
  head: string | null;
  headBranch: string;
  /** Set when `headBranch` is known to be in another repository. */
  isFromFork?: true;
  /** The commit that the merge left at the tip of the base branch. Null unless merged. */
  landedAs: string | null;
  mergedAt: number | null;
  updatedAt: number | null;
  labels: string[];
  /** Gitea: where its diff starts. */
  mergeBase?: string;
  /**
   * GitHub, once merged: the pull request below it in its stack, against whose branch it was reviewed. `base` is then
   * the branch that the stack landed on.
   */
  stackedOn?: { number: number; head: string; headBranch: string; mergedAt: number };
}

/** A push that moved a branch, at a time that the forge's clock gave. */
export interface BranchPush {
  branch: string;
  before: string;
  after: string;
  at: number;
}

/** `none` is what cannot be a verdict: a draft, or a request for a review. `unknown` might be one. */
export type ReviewState = "approved" | "changes-requested" | "commented" | "dismissed" | "none" | "unknown";

export interface Review {
  /** As REST routes take it. On GitLab, the id of the note, or 0 for an approval that has none. */
  id: number;
  reviewer: string | null;
  state: ReviewState;
  /** The commit that the forge says was reviewed. */
  commit: string | null;
  submittedAt: number | null;
  /** Gitea, where `submittedAt` is when the draft was begun: the time of its last change. */
  updatedAt?: number;
  body: string;
  /** Whether the forge vouches that the body is still what the reviewer wrote. */
  isUnedited: boolean;
  /** GitHub: a push or a new merge base dismissed it, and no person did. */
  wasDismissedByForge?: boolean;
  /** Gitea: a push has changed the content since. GitHub: so has a force-push to the layer below it in a stack. */
  isStale?: boolean;
  /** GitHub: the branch was force-pushed since, which can move `commit` to a head that the reviewer never saw. */
  precedesForcePush?: boolean;
  /** The pull request was pointed at another base since, which changes what it brings in. */
  precedesRetarget?: boolean;
  /** GitLab: `commit` is the head at the time of the approval. GitHub: the server lists no force-pushes. */
  isInferred?: boolean;
  /** Git has shown that the head is `commit`, updated from the base branch. */
  isSameChange?: boolean;
  /** Earlier logins of its account, under which a policy may list it. */
  formerLogins?: string[];
}

/** A comment in a pull request's conversation. */
export interface PullComment {
  author: string | null;
  body: string;
  createdAt: number | null;
}

/** A change of a pull request's base branch. */
export interface Retarget {
  at: number;
  from: string;
  to: string;
}

/** A pull request whose head is known. */
export type PinnedPull = Pull & { head: string };

export interface NewPull {
  branch: string;
  base: string;
  title: string;
  /** Markdown. */
  body: string;
}
