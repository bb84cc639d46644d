import type { ForgeClient } from "../client.js";
import type { RepositoryAddress } from "../common/api.js";
import { restBranches } from "../common/branches.js";
import { linkedPages } from "../common/paging.js";
import type { Http } from "../http/http.js";
import { requireNumber } from "../json.js";
import { gitlabAccounts } from "./accounts.js";
import { gitlabCi } from "./ci.js";
import { gitlabHistory } from "./history.js";
import { gitlabLabels } from "./labels.js";
import { gitlabMerging } from "./merging.js";
import { gitlabProtector } from "./protection.js";
import { gitlabReviewWriter } from "./review-writer.js";
import { gitlabStatuses } from "./statuses.js";

export function gitlabClient(address: RepositoryAddress, http: Http): ForgeClient {
  const api = { address, http, route: `projects/${encodeURIComponent(address.slug)}` };
  const history = gitlabHistory(api);
  const branches = restBranches(api, {
    branches: "repository/branches",
    files: "repository/files",
    pages: linkedPages,
  });
  return {
    ...history,
    async createPull({ branch, base, title, body }) {
      const request = { source_branch: branch, target_branch: base, title, description: body };
      return history.pull(requireNumber(await http.send("POST", `${api.route}/merge_requests`, request), "iid"));
    },
    async updatePull(number, { title, body }) {
      await http.send("PUT", `${api.route}/merge_requests/${number}`, { title, description: body });
    },
    reviewWriter: (author) => gitlabReviewWriter(api, author),
    accounts: gitlabAccounts(api),
    branches,
    ci: gitlabCi(api),
    labels: gitlabLabels(api),
    merging: gitlabMerging(api),
    protection: gitlabProtector(api, branches),
    statuses: gitlabStatuses(api),
  };
}
