import { valueAt } from "../../../util/json.js";
import type { Accounts } from "../accounts.js";
import { isSameLogin } from "../approval.js";
import { restAccounts } from "../common/accounts.js";
import type { RepositoryApi } from "../common/api.js";
import { loginAt } from "../common/rest-pull.js";
import { hasStatus } from "../errors.js";

/** Gitea tells only admins what others may do in a repository. It tells anyone who owns it, or its organisation. */
export function giteaAccounts(api: RepositoryApi): Accounts {
  const { http, route } = api;
  const accounts = restAccounts(api);

  async function isOwner(login: string): Promise<boolean> {
    try {
      const owner = loginAt(await http.get(route), "owner");
      if (owner === null || isSameLogin(owner, login)) return owner !== null;
      const path = `users/${encodeURIComponent(login)}/orgs/${encodeURIComponent(owner)}/permissions`;
      // "is_admin" there is true of an admin of any of the organisation's repositories.
      return valueAt(await http.get(path), "is_owner") === true;
    } catch (error) {
      if (hasStatus(error, 403, 404)) return false;
      throw error;
    }
  }

  return {
    ...accounts,
    accessOf: async (login) => (await accounts.accessOf(login)) ?? ((await isOwner(login)) ? "admin" : null),
  };
}
