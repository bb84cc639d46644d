import { numberAt, textAt, valueAt } from "../../util/json.js";
import { hasStatus } from "./errors.js";
import type { Forge } from "./forge.js";
import { userId } from "./gitlab/access-levels.js";

export type Right = "admin" | "write" | "read" | "none";

function rightOfLevel(level: number): Right {
  if (level >= 40) return "admin";
  return level >= 30 ? "write" : "read";
}

/** What the token's account may do in the repository. Null when the forge does not say, as for an App. */
export async function ownRight({ http, route }: Forge): Promise<Right | null> {
  const permissions = valueAt(await http.get(route), "permissions");
  const levels = ["project_access", "group_access"].flatMap(
    (via) => numberAt(permissions, `${via}.access_level`) ?? [],
  );
  if (levels.length > 0) return rightOfLevel(Math.max(...levels));
  if (valueAt(permissions, "admin") === true) return "admin";
  if (valueAt(permissions, "push") === true) return "write";
  return valueAt(permissions, "pull") === true ? "read" : null;
}

/** What another account may do. Null when the token may not ask, or for an App, which is no collaborator. */
export async function rightOf({ http, route, location }: Forge, login: string): Promise<Right | null> {
  if (login.endsWith("[bot]")) return null;
  try {
    if (location.kind === "gitlab") {
      const level = numberAt(await http.get(`${route}/members/all/${await userId(http, login)}`), "access_level");
      return level === null ? null : rightOfLevel(level);
    }
    const word = textAt(await http.get(`${route}/collaborators/${encodeURIComponent(login)}/permission`), "permission");
    return (
      (["admin", "write", "read", "none"] as const).find((right) => right === word?.replace("owner", "admin")) ?? null
    );
  } catch (error) {
    if (hasStatus(error, 404, 422)) return "none";
    if (hasStatus(error, 403)) return null;
    throw error;
  }
}
