import type { ForgeClient } from "../client.js";
import type { RepositoryAddress } from "../common/api.js";
import { restBranches } from "../common/branches.js";
import { linkedPages } from "../common/paging.js";
import { restPullWriter } from "../common/rest-client.js";
import { restStatuses } from "../common/statuses.js";
import type { Http } from "../http/http.js";
import { githubAccounts } from "./accounts.js";
import { githubCi } from "./ci.js";
import { githubHistory } from "./history.js";
import { githubLabels } from "./labels.js";
import { githubMergeQueue } from "./merge-queue.js";
import { githubMerging } from "./merging.js";
import { githubProtector } from "./protection.js";
import { githubReviewWriter } from "./review-writer.js";

export function githubClient(address: RepositoryAddress, http: Http): ForgeClient {
  const api = { address, http, route: `repos/${address.slug}` };
  const history = githubHistory(api);
  const branches = restBranches(api, { branches: "branches", files: "contents", pages: linkedPages });
  const queue = githubMergeQueue(api);
  return {
    ...history,
    ...restPullWriter(api, history),
    reviewWriter: () => githubReviewWriter(api),
    accounts: githubAccounts(api),
    branches,
    ci: githubCi(api),
    labels: githubLabels(api),
    merging: githubMerging(api, queue),
    protection: githubProtector(api, branches, queue),
    statuses: restStatuses(api, { nameField: "context", commits: "commits", query: { per_page: 100 } }),
  };
}
