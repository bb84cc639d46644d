import { textAt, valueAt } from "../../../util/json.js";
import type { AccessLevel, Accounts } from "../accounts.js";
import { ForgeError, hasStatus, unlessAbsent } from "../errors.js";
import { timeAt } from "../json.js";
import type { RepositoryApi } from "./api.js";
import { loginAt } from "./rest-pull.js";

const ACCESS_LEVELS = ["admin", "write", "read", "none"] as const;

/** The routes that Gitea and GitHub share. */
export function restAccounts({ http, route }: RepositoryApi): Accounts {
  return {
    ownLogin: async () => requireLogin(loginAt({ user: await http.get("user") }, "user")),
    async ownAccess() {
      const permissions = valueAt(await http.get(route), "permissions");
      if (valueAt(permissions, "admin") === true) return "admin";
      if (valueAt(permissions, "push") === true) return "write";
      return valueAt(permissions, "pull") === true ? "read" : null;
    },
    accessOf: (login) =>
      lookUpAccess(login, async () => {
        const reply = await http.get(`${route}/collaborators/${encodeURIComponent(login)}/permission`);
        const permission = textAt(reply, "permission")?.replace("owner", "admin");
        return ACCESS_LEVELS.find((level) => level === permission) ?? null;
      }),
    currentLogin: async (login) =>
      loginAt({ user: await unlessAbsent(http.get(`users/${encodeURIComponent(login)}`)) }, "user"),
    async createdAt(login) {
      const user = await unlessAbsent(http.get(`users/${encodeURIComponent(login)}`));
      return timeAt(user, "created_at") ?? timeAt(user, "created");
    },
  };
}

export function requireLogin(login: string | null): string {
  if (login) return login;
  throw new ForgeError("The forge does not say whose token this is. Check --forge and --forge-url.");
}

/** Runs `lookUp`. An unknown account has no access, and a lookup that the token may not make gives null. */
export async function lookUpAccess(
  login: string,
  lookUp: () => Promise<AccessLevel | null>,
): Promise<AccessLevel | null> {
  if (login.endsWith("[bot]")) return null;
  try {
    return await lookUp();
  } catch (error) {
    if (hasStatus(error, 404, 422)) return "none";
    if (hasStatus(error, 403)) return null;
    throw error;
  }
}
