// Reads the times, commit ids and required fields of a forge's replies.
import { numberAt, textAt } from "../../util/json.js";
import { ForgeError } from "./errors.js";

/** Go writes an unset time as the year 1 or as 1970, which would come before everything. */
export function timeAt(value: unknown, path: string): number | null {
  const time = Date.parse(textAt(value, path) ?? "");
  return time > 0 ? time : null;
}

export function isCommitId(text: string): boolean {
  return /^([0-9a-f]{40}|[0-9a-f]{64})$/.test(text);
}

/** Only a full id, so that what a forge says can never reach git as an option or as a name that moves. */
export function commitAt(value: unknown, path: string): string | null {
  const id = textAt(value, path)?.toLowerCase() ?? "";
  return isCommitId(id) ? id : null;
}

/** For a list whose absence must not be taken for emptiness. */
export function requireList(value: unknown, what: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw new ForgeError(`The forge's reply for ${what} is not a list. Check --forge and --forge-url.`);
}

export function requireNumber(value: unknown, path: string): number {
  const number = numberAt(value, path);
  if (number !== null) return number;
  throw new ForgeError(`The forge sent a pull request with no "${path}". Check --forge and --forge-url.`);
}

export function commitsIn(items: readonly unknown[], path: string): string[] {
  return items.flatMap((item) => commitAt(item, path) ?? []);
}

/** The commit of each tag in a reply, by name. */
export function tagsIn(items: readonly unknown[], path: string): Map<string, string> {
  return new Map(items.map((item) => [textAt(item, "name") ?? "", commitAt(item, path) ?? ""]));
}
