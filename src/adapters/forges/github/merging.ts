import { numberAt, textAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { restMergeStyles } from "../common/merging.js";
import { unlessAbsent } from "../errors.js";
import { commitAt } from "../json.js";
import type { Merging } from "../merging.js";

export function githubMerging(api: RepositoryApi): Merging {
  const { http, route } = api;
  return {
    ...restMergeStyles(api, {
      merge: "allow_merge_commit",
      squash: "allow_squash_merge",
      rebase: "allow_rebase_merge",
    }),
    async merge({ number, head, style }) {
      await http.send("PUT", `${route}/pulls/${number}/merge`, { sha: head, merge_method: style });
    },
    temporaryRefusals: /try again later|base branch was modified/i,
    async deleteMergedBranch({ number, head }) {
      const pull = await http.get(`${route}/pulls/${number}`);
      const [branch, headRepository] = [textAt(pull, "head.ref"), numberAt(pull, "head.repo.id")];
      if (!branch || headRepository === null || headRepository !== numberAt(pull, "base.repo.id")) return;
      const reply = await unlessAbsent(http.get(`${route}/branches/${encodeURIComponent(branch)}`));
      if (commitAt(reply, "commit.sha") !== head) return;
      await http.send("DELETE", `${route}/git/refs/${encodeURIComponent(`heads/${branch}`)}`);
    },
  };
}
