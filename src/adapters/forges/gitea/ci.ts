import { listAt, textAt, valueAt } from "../../../util/json.js";
import type { CiCheck, CiReader } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { newestOfEach, readCommitStatus } from "../common/checks.js";
import { failedActionsLogs } from "../common/job-logs.js";
import { allOf, countedPages } from "../common/paging.js";
import { hasStatus, unlessHidden } from "../errors.js";

export function giteaCi(api: RepositoryApi): CiReader {
  return {
    checks: (commit) => readChecks(api, commit),
    requiredChecks: (branch) => readRequiredChecks(api, branch),
    requiresByGlob: true,
    failedJobLogs: (ci) => failedActionsLogs(api, ci),
  };
}

/** From the whole history of statuses, since the combined route sums up only the page that it returns. */
async function readChecks({ http, route }: RepositoryApi, commit: string): Promise<CiCheck[]> {
  const path = `${route}/commits/${commit}`;
  // An order by index has no ties, so no status falls between two pages.
  const items = await allOf(countedPages(http, `${path}/statuses`, { sort: "highestindex" })).catch((error) => {
    if (!hasStatus(error, 404)) throw error;
    return combinedStatuses(http, `${path}/status`);
  });
  return newestOfEach(items, (item) => textAt(item, "context")).map(readCommitStatus);
}

/** For a proxy that passes only the combined route. Its total may count one page, so read until nothing is new. */
async function combinedStatuses(http: RepositoryApi["http"], path: string): Promise<unknown[]> {
  const seen = new Map<string, unknown>();
  for (let page = 1, before = -1; seen.size > before; page++) {
    before = seen.size;
    for (const item of listAt(await http.get(path, { page, limit: 50 }), "statuses"))
      seen.set(JSON.stringify(item), item);
  }
  return [...seen.values()];
}

/** Read from the branch, which any reader may see. The protection rules themselves need an admin's token. */
async function readRequiredChecks({ http, route }: RepositoryApi, branch: string): Promise<string[] | null> {
  const branchInfo = await unlessHidden(http.get(`${route}/branches/${encodeURIComponent(branch)}`));
  if (branchInfo === null) return null;
  if (valueAt(branchInfo, "enable_status_check") !== true) return [];
  return listAt(branchInfo, "status_check_contexts").filter((name) => typeof name === "string");
}
