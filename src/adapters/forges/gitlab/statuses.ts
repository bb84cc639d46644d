import { STATUS_NAME } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { restStatuses } from "../common/statuses.js";
import { hasStatus } from "../errors.js";
import type { OwnStatuses } from "../own-status.js";
import { mergeRequestRef } from "./history.js";

/** GitLab updates a pending status in place, lists only the current one, and rejects a second pending one. */
export function gitlabStatuses(api: RepositoryApi): OwnStatuses {
  const statuses = restStatuses(api, {
    nameField: "name",
    commits: "repository/commits",
    query: { name: STATUS_NAME },
    stateNames: { failure: "failed", error: "failed" },
  });
  return {
    ...statuses,
    post: (pull, status) =>
      statuses.post(pull, status).catch((error: unknown) => {
        // With no pipeline to join, GitLab looks for a branch that holds the commit, and a fork's branch is not here.
        if (hasStatus(error, 404)) return statuses.post(pull, status, { ref: mergeRequestRef(pull.number) });
        throw error;
      }),
    isAlreadyPending: (error) => hasStatus(error, 400, 409),
  };
}
