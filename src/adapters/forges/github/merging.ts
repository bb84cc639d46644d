import { numberAt, textAt, valueAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { restMergeStyles } from "../common/merging.js";
import { hasStatus, unlessAbsent } from "../errors.js";
import { commitAt } from "../json.js";
import type { MergeQueue, Merging } from "../merging.js";
import { mergeLayer, requireLowestLayer } from "./stacks.js";

export function githubMerging(api: RepositoryApi, queue: MergeQueue): Merging {
  const { http, route } = api;
  return {
    ...restMergeStyles(api, {
      merge: "allow_merge_commit",
      squash: "allow_squash_merge",
      rebase: "allow_rebase_merge",
    }),
    queue,
    async merge(parameters) {
      const { number, head, style, isForced } = parameters;
      const pull = await http.get(`${route}/pulls/${number}`);
      const isInStack = Boolean(valueAt(pull, "stack"));
      if (isInStack) requireLowestLayer(pull);
      // An admin's request to merge would skip the queue without a word.
      if (isForced || !(await queue.isRequired(textAt(pull, "base.ref") ?? ""))) {
        try {
          if (isInStack) await mergeLayer(api, parameters);
          else await http.send("PUT", `${route}/pulls/${number}/merge`, { sha: head, merge_method: style });
          return undefined;
        } catch (error) {
          if (!hasStatus(error, 405) || !/merge queue/i.test(error.detail)) throw error;
        }
      }
      await queue.add(number, head);
      return "queued";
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
