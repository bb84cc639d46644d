import type { RepositoryApi } from "../common/api.js";
import { restMergeStyles } from "../common/merging.js";
import type { Merging } from "../merging.js";

/** What Gitea's refusals leave unsaid. */
const REFUSALS: [RegExp, string][] = [
  [
    /requested changes/i,
    "a request for changes blocks it, even one that a maintainer has overruled. An admin of the repository has to dismiss that review",
  ],
  // The same words come for a conflict, which no waiting settles.
  [/try again later/i, "the forge says to try again later. It is still looking for conflicts, or has found some"],
];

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
    explainRefusal: async (_, message) => REFUSALS.find(([words]) => words.test(message))?.[1] ?? null,
  };
}
