import type { ForgeClient } from "../client.js";
import type { RepositoryAddress } from "../common/api.js";
import { restBranches } from "../common/branches.js";
import { countedPages } from "../common/paging.js";
import { restPullWriter } from "../common/rest-client.js";
import { restStatuses } from "../common/statuses.js";
import type { Http } from "../http/http.js";
import { giteaAccounts } from "./accounts.js";
import { giteaCi } from "./ci.js";
import { giteaHistory } from "./history.js";
import { giteaLabels } from "./labels.js";
import { giteaMerging } from "./merging.js";
import { giteaProtector } from "./protection.js";
import { giteaReviewWriter } from "./review-writer.js";

export function giteaClient(address: RepositoryAddress, http: Http): ForgeClient {
  const api = { address, http, route: `repos/${address.slug}` };
  const history = giteaHistory(api);
  return {
    ...history,
    ...restPullWriter(api, history),
    reviewWriter: (author) => giteaReviewWriter(api, author),
    accounts: giteaAccounts(api),
    branches: restBranches(api, { branches: "branches", files: "contents", pages: countedPages }),
    ci: giteaCi(api),
    labels: giteaLabels(api),
    merging: giteaMerging(api),
    protection: giteaProtector(api),
    statuses: restStatuses(api, { nameField: "context", commits: "commits", query: { page: 1, limit: 50 } }),
  };
}
