import type { PinnedPull } from "./pull.js";

export interface OwnStatus {
  state: "pending" | "success" | "failure" | "error";
  description: string;
}

export interface PostedStatus {
  /** As the forge spells it. */
  state: string;
  description: string;
  /** Measured on the forge's clock. Null when the forge gives no time. */
  ageMs: number | null;
}

/** Writes the `invariants` commit status, and reads its history. */
export interface OwnStatuses {
  /** Posts on the pull request's head. */
  post(pull: PinnedPull, status: OwnStatus): Promise<void>;
  /**
   * The latest ones on a commit, oldest first. Some forges keep only the current one. Give the pull request's number
   * where there is one, since GitLab may keep the status on a test merge.
   */
  list(commit: string, number?: number): Promise<PostedStatus[]>;
  /** Whether posting `wanted` would only repeat `posted`. */
  isSame(wanted: OwnStatus, posted: PostedStatus | undefined): boolean;
  /** Only where a commit can have just one pending status: whether `post` failed because it already has one. */
  isAlreadyPending?(error: unknown): boolean;
}
