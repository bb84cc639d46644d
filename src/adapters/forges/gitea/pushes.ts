// Only the repository's activity feed has the time of a push, by the server's clock.
import { textAt, tryJson } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { countedPages } from "../common/paging.js";
import { unlessHidden } from "../errors.js";
import { isCommitId, timeAt } from "../json.js";
import type { BranchPush } from "../pull.js";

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
