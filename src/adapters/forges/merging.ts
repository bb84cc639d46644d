import { UserError } from "../../util/errors.js";
import { numberAt, textAt, valueAt } from "../../util/json.js";
import { unlessAbsent } from "./errors.js";
import type { Forge } from "./forge.js";
import { commitAt } from "./json.js";
import type { ForgeKind } from "./location.js";

export type MergeStyle = "merge" | "squash" | "rebase" | "rebase-merge" | "fast-forward";

export interface MergeRequestOptions {
  number: number;
  /** The forge refuses if the head is any other. */
  head: string;
  style: MergeStyle;
  deleteBranch?: boolean;
  /** Gitea lets an admin past the protection only on request. The others need no asking. */
  isForced?: boolean;
}

/** Each forge's styles in order of preference, with the setting of the repository that allows them. */
const STYLES: Record<ForgeKind, Partial<Record<MergeStyle, string>>> = {
  gitea: {
    merge: "allow_merge_commits",
    squash: "allow_squash_merge",
    rebase: "allow_rebase",
    "rebase-merge": "allow_rebase_explicit",
    "fast-forward": "allow_fast_forward_only_merge",
  },
  github: { merge: "allow_merge_commit", squash: "allow_squash_merge", rebase: "allow_rebase_merge" },
  // The project's settings choose between a merge commit and a fast-forward.
  gitlab: { merge: "", squash: "" },
};

/** The style that was asked for, if the forge has it. Else the repository's default, or the first that it allows. */
export async function chooseStyle({ http, route, location }: Forge, asked?: MergeStyle): Promise<MergeStyle> {
  const settings = STYLES[location.kind];
  const styles = Object.keys(settings) as MergeStyle[];
  if (asked && styles.includes(asked)) return asked;
  if (asked) throw new UserError(`--style ${asked} cannot be asked of ${location.kind}. Use ${styles.join(" or ")}.`);
  const about = await unlessAbsent(http.get(route));
  const isSquashed = ["always", "default_on"].includes(textAt(about, "squash_option") ?? "");
  const usual = isSquashed ? "squash" : textAt(about, "default_merge_style")?.replace(/-only$/, "");
  const allowed = styles.filter((style) => valueAt(about, settings[style] ?? "") !== false);
  return allowed.find((style) => style === usual) ?? allowed[0] ?? "merge";
}

/** Merges now. A merge that the forge schedules for later would drop the guard on the head, so none is asked for. */
export async function sendMerge({ http, route, location }: Forge, order: MergeRequestOptions): Promise<void> {
  const { number, head, style, deleteBranch, isForced } = order;
  if (location.kind === "gitea") {
    await http.send("POST", `${route}/pulls/${number}/merge`, {
      Do: style === "fast-forward" ? "fast-forward-only" : style,
      head_commit_id: head,
      ...(deleteBranch && { delete_branch_after_merge: true }),
      ...(isForced && { force_merge: true }),
    });
  } else if (location.kind === "github") {
    await http.send("PUT", `${route}/pulls/${number}/merge`, { sha: head, merge_method: style });
  } else {
    await http.send("PUT", `${route}/merge_requests/${number}/merge`, {
      sha: head,
      squash: style === "squash",
      ...(deleteBranch && { should_remove_source_branch: true }),
    });
  }
}

/** GitLab refuses with a bare "405 Method Not Allowed", and keeps its reason on the merge request. */
export async function explainRefusal({ http, route, location }: Forge, number: number): Promise<string | null> {
  if (location.kind !== "gitlab") return null;
  const reason = textAt(await http.get(`${route}/merge_requests/${number}`), "detailed_merge_status");
  return reason && reason !== "mergeable" ? reason.replaceAll("_", " ") : null;
}

/** GitHub deletes no branch with the merge. A fork's branch, or one that has moved on, is left alone. */
export async function deleteMergedBranch({ http, route, location }: Forge, order: MergeRequestOptions): Promise<void> {
  if (location.kind !== "github") return;
  const pull = await http.get(`${route}/pulls/${order.number}`);
  const [branch, home] = [textAt(pull, "head.ref"), numberAt(pull, "head.repo.id")];
  if (!branch || home === null || home !== numberAt(pull, "base.repo.id")) return;
  const about = await unlessAbsent(http.get(`${route}/branches/${encodeURIComponent(branch)}`));
  if (commitAt(about, "commit.sha") !== order.head) return;
  await http.send("DELETE", `${route}/git/refs/${encodeURIComponent(`heads/${branch}`)}`);
}
