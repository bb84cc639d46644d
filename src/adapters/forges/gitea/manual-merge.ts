// A pull request can be merged with git, and marked as merged later. Gitea then gives the commit's author date as the
// time of the merge. Only the repository's activity feed has the time of the push, by the server's clock.
import { textAt, tryJson } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { countedPages } from "../common/paging.js";
import { unlessHidden } from "../errors.js";
import { isCommitId, timeAt } from "../json.js";
import type { BranchPush, Pull } from "../pull.js";

/** When Gitea merges, it reads its clock once for the merge and once more to close the pull request. */
const CLOSING_DELAY_MS = 2000;

/** Sets `markedAt` on a pull request that Gitea did not merge itself. `item` is the reply that it was read from. */
export function withManualMerge(pull: Pull, item: unknown): Pull {
  const [{ mergedAt, mergeBase, head }, closedAt] = [pull, timeAt(item, "closed_at")];
  if (mergedAt === null || closedAt === null) return pull;
  // A push that brings the head into the base moves the merge base of a pull request that is still open.
  if (Math.abs(closedAt - mergedAt) <= CLOSING_DELAY_MS && mergeBase !== head) return pull;
  return { ...pull, markedAt: closedAt, mergedAt: mergedAt <= closedAt ? mergedAt : null };
}

export async function* branchPushes({ http, route }: RepositoryApi): AsyncGenerator<BranchPush[]> {
  const pages = countedPages(http, `${route}/activities/feeds`);
  for (let page = await unlessHidden(pages.next()); page && !page.done; page = await pages.next()) {
    yield page.value.flatMap(readPush);
  }
}

function readPush(item: unknown): BranchPush[] {
  if (textAt(item, "op_type") !== "commit_repo") return [];
  const link = textAt(tryJson(textAt(item, "content") ?? ""), "CompareURL") ?? "";
  const [, before = "", after = ""] = /\/compare\/(\w+)\.\.\.(\w+)$/.exec(link) ?? [];
  const [branch, at] = [textAt(item, "ref_name")?.replace(/^refs\/heads\//, ""), timeAt(item, "created")];
  return branch && at !== null && isCommitId(before) && isCommitId(after) ? [{ branch, before, after, at }] : [];
}
