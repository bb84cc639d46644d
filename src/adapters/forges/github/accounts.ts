import { textAt } from "../../../util/json.js";
import type { Accounts } from "../accounts.js";
import { requireLogin, restAccounts } from "../common/accounts.js";
import type { RepositoryApi } from "../common/api.js";
import { hasStatus } from "../errors.js";
import { graphql } from "./graphql.js";

export function githubAccounts(api: RepositoryApi): Accounts {
  const accounts = restAccounts(api);
  return {
    ...accounts,
    ownLogin: () =>
      accounts.ownLogin().catch(async (error: unknown) => {
        if (!hasStatus(error, 403)) throw error;
        // GET /user rejects an App's token, including that of Actions. GraphQL gives its login, with the [bot].
        return requireLogin(textAt(await graphql(api.http, "{ viewer { login } }"), "viewer.login"));
      }),
  };
}
