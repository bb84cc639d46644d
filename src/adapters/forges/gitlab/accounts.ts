import { numberAt, textAt } from "../../../util/json.js";
import type { AccessLevel, Accounts } from "../accounts.js";
import { lookUpAccess, requireLogin } from "../common/accounts.js";
import type { RepositoryApi } from "../common/api.js";
import { requireList, timeAt } from "../json.js";
import { userId } from "./access-levels.js";

const [DEVELOPER, MAINTAINER] = [30, 40];

export function gitlabAccounts({ http, route }: RepositoryApi): Accounts {
  return {
    ownLogin: async () => requireLogin(textAt(await http.get("user"), "username")),
    async ownAccess() {
      const project = await http.get(route);
      const roles = ["project_access", "group_access"].flatMap(
        (source) => numberAt(project, `permissions.${source}.access_level`) ?? [],
      );
      return roles.length > 0 ? accessOfRole(Math.max(...roles)) : null;
    },
    accessOf: (login) =>
      lookUpAccess(login, async () => {
        const role = numberAt(await http.get(`${route}/members/all/${await userId(http, login)}`), "access_level");
        return role === null ? null : accessOfRole(role);
      }),
    currentLogin: async (username) =>
      textAt(requireList(await http.get("users", { username }), "users")[0], "username"),
    // The list of users leaves the date out.
    createdAt: async (login) => timeAt(await http.get(`users/${await userId(http, login)}`), "created_at"),
  };
}

function accessOfRole(role: number): AccessLevel {
  if (role >= MAINTAINER) return "admin";
  return role >= DEVELOPER ? "write" : "read";
}
