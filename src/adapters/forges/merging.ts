import { UserError } from "../../util/errors.js";

export type MergeStyle = "merge" | "squash" | "rebase" | "rebase-merge" | "fast-forward";

export interface MergeParameters {
  number: number;
  /** The forge refuses the merge if the head is any other commit. */
  head: string;
  style: MergeStyle;
  deleteBranch?: boolean;
  /** Asks for an admin's override of the protection, on forges that do not apply it automatically. */
  isForced?: boolean;
}

/** The commit that a merge queue has built for one pull request. It lands as it is, once its required checks pass. */
export interface MergeGroup {
  number: number;
  /** The pull request's head. */
  head: string;
  /** What it was built on: the branch's tip, or the group before it. */
  base: string;
  commit: string;
  /** The queue keeps a group that has failed, and merges it if a later one passes. */
  staysOnFailure: boolean;
}

export interface MergeQueue {
  isRequired(branch: string): Promise<boolean>;
  /** The forge refuses if the head is any other commit. Safe to repeat. */
  add(number: number, head: string): Promise<void>;
  remove(number: number): Promise<void>;
  /** The groups in the queues of these branches, each queue in its order. It takes one request. */
  groups(branches: readonly string[]): Promise<MergeGroup[]>;
}

export interface Merging {
  /** The styles that this forge has. */
  styles: readonly MergeStyle[];
  /** The repository's default style, or else the first that it allows. */
  defaultStyle(): Promise<MergeStyle>;
  /**
   * Merges immediately, since a merge that the forge schedules for later would lose the guard on the head. A merge queue
   * keeps that guard: where the branch has one, the head is added to it, and the result is `queued`.
   */
  merge(parameters: MergeParameters): Promise<"queued" | undefined>;
  /** Only where the forge has merge queues. */
  queue?: MergeQueue;
  /** Matches the reasons for a refusal that go away by themselves, so that the merge is worth another try. */
  temporaryRefusals: RegExp;
  /** Only where a refusal's `message` does not say what to do: a better reason, or null to show the message. */
  explainRefusal?(number: number, message: string): Promise<string | null>;
  /** Only where `merge` cannot delete the branch. A fork's branch, or one that has new commits, is left alone. */
  deleteMergedBranch?(parameters: MergeParameters): Promise<void>;
}

/** The requested style if the forge has it, or the repository's default if none was requested. */
export async function chooseStyle(
  { merging, location }: { merging: Merging; location: { kind: string } },
  requested?: MergeStyle,
): Promise<MergeStyle> {
  if (!requested) return merging.defaultStyle();
  if (merging.styles.includes(requested)) return requested;
  throw new UserError(`--style ${requested} is not available on ${location.kind}. Use ${merging.styles.join(" or ")}.`);
}
