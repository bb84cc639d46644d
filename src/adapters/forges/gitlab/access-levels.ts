// Who may push to a protected branch or merge into it, spelled for people: "role maintainer", "group 7", or a login.

import { numberAt, textAt } from "../../../util/json.js";
import { ForgeError } from "../errors.js";
import type { Http } from "../http/http.js";
import { requireList } from "../json.js";

const ROLES = new Map([
  [30, "developer"],
  [40, "maintainer"],
  [60, "admin"],
]);
const HOLDERS = ["group", "deploy_key", "member_role"];

export function isRole(entry: string): boolean {
  return entry.startsWith("role ");
}

/** Null for "No one", which allows nothing. */
export async function nameOfLevel(http: Http, level: unknown): Promise<string | null> {
  const user = numberAt(level, "user_id");
  if (user !== null) return textAt(await http.get(`users/${user}`), "username") ?? `user ${user}`;
  const holder = HOLDERS.find((kind) => numberAt(level, `${kind}_id`) !== null);
  if (holder) return `${holder} ${numberAt(level, `${holder}_id`)}`;
  const number = numberAt(level, "access_level") ?? 0;
  return number === 0 ? null : `role ${ROLES.get(number) ?? number}`;
}

export function roleLevel(entry: string): number {
  const word = entry.replace("role ", "");
  return [...ROLES].find(([, name]) => name === word)?.[0] ?? Number(word);
}

/** An entry of `allowed_to_push` or `allowed_to_merge`. */
export async function levelOfName(http: Http, entry: string): Promise<Record<string, number>> {
  if (isRole(entry)) return { access_level: roleLevel(entry) };
  const [kind = "", id] = entry.split(" ");
  return id === undefined ? { user_id: await userId(http, entry) } : { [`${kind}_id`]: Number(id) };
}

export async function userId(http: Http, username: string): Promise<number> {
  const id = numberAt(requireList(await http.get("users", { username }), "users")[0], "id");
  if (id !== null) return id;
  throw new ForgeError(`GitLab has no user "${username}". Check the spelling.`, 422);
}
