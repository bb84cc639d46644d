import { listAt, textAt, valueAt } from "../../../util/json.js";
import type { CiCheck } from "../checks.js";
import { hasStatus } from "../errors.js";
import type { Forge } from "../forge.js";
import { allOf, countedPages } from "../paging.js";
import { newestOfEach, readCommitStatus, unlessHidden } from "../statuses.js";

/** From the whole history of statuses, since the combined route sums up only the page that it returns. */
export async function giteaChecks({ http, route }: Forge, commit: string): Promise<CiCheck[]> {
  const path = `${route}/commits/${commit}`;
  // An order by index has no ties, so no status falls between two pages.
  const items = await allOf(countedPages(http, `${path}/statuses`, { sort: "highestindex" })).catch((error) => {
    if (!hasStatus(error, 404)) throw error;
    return combinedStatuses(http, `${path}/status`);
  });
  return newestOfEach(items, (item) => textAt(item, "context")).map(readCommitStatus);
}

/** For a proxy that passes only the combined route. Its total may count one page, so read until nothing is new. */
async function combinedStatuses(http: Forge["http"], path: string): Promise<unknown[]> {
  const seen = new Map<string, unknown>();
  for (let page = 1, before = -1; seen.size > before; page++) {
    before = seen.size;
    for (const item of listAt(await http.get(path, { page, limit: 50 }), "statuses"))
      seen.set(JSON.stringify(item), item);
  }
  return [...seen.values()];
}

/** The branch tells any reader what it requires. The protection rules themselves need an admin. */
export async function giteaRequiredChecks({ http, route }: Forge, branch: string): Promise<string[] | null> {
  const about = await unlessHidden(http.get(`${route}/branches/${encodeURIComponent(branch)}`));
  if (about === null) return null;
  if (valueAt(about, "enable_status_check") !== true) return [];
  return listAt(about, "status_check_contexts").filter((name) => typeof name === "string");
}
