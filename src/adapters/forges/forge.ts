import type { Http } from "./http.js";
import type { ForgeLocation } from "./location.js";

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
  /** The forge's word for the head. After a merge on Gitea it may follow the live branch: see `Forge.finalHead`. */
  head: string | null;
  headBranch: string;
  /** The commit that the merge left at the tip of the base branch. Null unless merged. */
  landedAs: string | null;
  mergedAt: number | null;
  updatedAt: number | null;
  labels: string[];
  /** Gitea: where its diff starts. */
  mergeBase?: string;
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
  body: string;
  /** Whether the forge vouches that the body is still what the reviewer wrote. */
  isUnedited: boolean;
  /** Gitea: a push has changed the content since. */
  isStale?: boolean;
  /** GitHub: the branch was force-pushed since, which can move `commit` to a head that the reviewer never saw. */
  precedesForcePush?: boolean;
  /** The pull request was pointed at another base since, which changes what it brings in. */
  precedesRetarget?: boolean;
  /** GitLab: `commit` is the head at the time of the approval. GitHub: the server lists no force-pushes. */
  isInferred?: boolean;
}

/** A change of a pull request's base branch. */
export interface Retarget {
  at: number;
  from: string;
  to: string;
}

/** Reads one repository on a forge. A failed request rejects with a `ForgeError`, and is never an empty answer. */
export interface Forge {
  location: ForgeLocation;
  /** For further routes. */
  http: Http;
  /** The repository's route under the API root, such as `repos/acme/shop`. */
  route: string;
  defaultBranch(): Promise<string | null>;
  pull(number: number): Promise<Pull>;
  openPulls(): Promise<Pull[]>;
  /**
   * Pages of pull requests that hold every merged one, the latest updated first. Leave the loop to stop paging.
   * `headBranch` and `labels` may be left empty.
   */
  closedPulls(): AsyncIterable<Pull[]>;
  /** What the forge associates with a commit. They may be unmerged or unrelated: this is a lead, not proof. */
  pullsOf(commit: string): Promise<Pull[]>;
  /** Oldest first. */
  reviews(pull: Pull): Promise<Review[]>;
  /** The commits that the forge shows as a pull request's own, in no set order. GitHub stops at the oldest 250. */
  commitsOf(pull: Pull): Promise<string[]>;
  /** The commit of each tag, by name. */
  tags(): Promise<Map<string, string>>;
  /** Only where `Pull.head` can move after the merge: the head that was merged. */
  finalHead?(pull: Pull): Promise<string | null>;
  /** Only where the reviews of a merged pull request leave `precedesRetarget` out, since it costs a request. */
  retargets?(pull: Pull): Promise<Retarget[]>;
  /** The git ref that holds a pull request's head. */
  pullRef(number: number | "*"): string;
  commitUrl(commit: string): string;
}
