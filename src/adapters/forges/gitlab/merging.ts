import { textAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { unlessAbsent } from "../errors.js";
import type { Merging } from "../merging.js";

export function gitlabMerging({ http, route }: RepositoryApi): Merging {
  return {
    // The project's settings choose between a merge commit and a fast-forward.
    styles: ["merge", "squash"],
    async defaultStyle() {
      const option = textAt(await unlessAbsent(http.get(route)), "squash_option");
      return option === "always" || option === "default_on" ? "squash" : "merge";
    },
    async merge({ number, head, style, deleteBranch }) {
      await http.send("PUT", `${route}/merge_requests/${number}/merge`, {
        sha: head,
        squash: style === "squash",
        ...(deleteBranch && { should_remove_source_branch: true }),
      });
    },
    temporaryRefusals: /try again later|^(checking|unchecked|preparing|approvals syncing)$/i,
    // GitLab refuses with a bare "405 Method Not Allowed", and keeps the reason on the merge request.
    async explainRefusal(number) {
      const reason = textAt(await http.get(`${route}/merge_requests/${number}`), "detailed_merge_status");
      return reason && reason !== "mergeable" ? reason.replaceAll("_", " ") : null;
    },
  };
}
