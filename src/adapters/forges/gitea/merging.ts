import type { RepositoryApi } from "../common/api.js";
import { restMergeStyles } from "../common/merging.js";
import type { Merging } from "../merging.js";

export function giteaMerging(api: RepositoryApi): Merging {
  return {
    ...restMergeStyles(api, {
      merge: "allow_merge_commits",
      squash: "allow_squash_merge",
      rebase: "allow_rebase",
      "rebase-merge": "allow_rebase_explicit",
      "fast-forward": "allow_fast_forward_only_merge",
    }),
    async merge({ number, head, style, deleteBranch, isForced }) {
      await api.http.send("POST", `${api.route}/pulls/${number}/merge`, {
        Do: style === "fast-forward" ? "fast-forward-only" : style,
        head_commit_id: head,
        ...(deleteBranch && { delete_branch_after_merge: true }),
        ...(isForced && { force_merge: true }),
      });
    },
    temporaryRefusals: /try again later/i,
  };
}
