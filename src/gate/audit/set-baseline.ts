import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { PolicyHistory } from "../../core/policy/history.js";
import { POLICY_LIMIT, parsePolicy } from "../../core/policy/load.js";
import { normaliseLogins, POLICY_PATH, type Policy, splitLogins } from "../../core/policy/policy.js";
import { UserError } from "../../util/errors.js";
import { readUserFile, writeUserFile } from "../../util/files.js";
import { repositoryRoot } from "../../util/git/clone.js";
import { requireCommit } from "../../util/git/repository.js";
import type { AuditOptions } from "./options.js";

export interface BaselineSet {
  commit: string;
  /** Whether a policy is committed already, so that this edit needs an approval. */
  isEdit: boolean;
}

export interface BaselineOptions extends AuditOptions {
  /** For a policy that names none. */
  maintainers?: readonly string[];
  /** Called for a policy that names no maintainers, unless `maintainers` is given. */
  askMaintainers?(): Promise<readonly string[]>;
}

const BASELINE = /^([ \t]*["']?baseline["']?[ \t]*=[ \t]*)(["'])[^"'\n]*\2/im;
const NO_MAINTAINERS_LINE = /^([ \t]*maintainers[ \t]*=[ \t]*)\[\s*\]/im;
const FIRST_TABLE = /(?:\n(?:[ \t]*(?:#.*)?\n)*)[ \t]*\[\[?[ \t]*\w+[ \t]*\]/;

/**
 * Records the head as the policy's baseline, and keeps the rest of the file. With `reviewers`, creates a missing file.
 */
export async function setBaseline(options: BaselineOptions): Promise<BaselineSet> {
  const root = await repositoryRoot(resolve(options.cwd ?? "."));
  const commit = await requireCommit(root, options.to ?? "HEAD", "--to");
  const file = join(root, POLICY_PATH);
  const text = existsSync(file) ? readUserFile(file, POLICY_LIMIT) : newPolicy(options);
  const before = await parsePolicy(text);

  const added = await maintainersToAdd(before, options);
  const maintainers = [...before.maintainers, ...added];

  let edited = withKey(text, "baseline", `"${commit}"`, BASELINE);
  if (added.length > 0) edited = withKey(edited, "maintainers", list(added), NO_MAINTAINERS_LINE);
  const after = await parsePolicy(edited).catch(() => null);
  if (JSON.stringify(after) !== JSON.stringify({ ...before, maintainers, baseline: commit })) {
    throw new UserError(`Cannot edit ${POLICY_PATH} safely. Add this line at its top: baseline = "${commit}"`);
  }
  // Line endings are kept, so that the diff to approve is one line.
  const hasCrlf = existsSync(file) && readFileSync(file).includes("\r\n");
  writeUserFile(file, hasCrlf ? edited.replaceAll("\n", "\r\n") : edited);
  return { commit, isEdit: (await new PolicyHistory(root).versionsOf(commit)).some(({ policy }) => policy) };
}

async function maintainersToAdd(policy: Policy, { maintainers, askMaintainers }: BaselineOptions): Promise<string[]> {
  if (policy.maintainers.length === 0) return splitLogins(maintainers ?? (await askMaintainers?.()) ?? []);
  if (!maintainers || list(splitLogins(maintainers)) === list(policy.maintainers)) return [];
  throw new UserError(`${POLICY_PATH} names other maintainers. Edit them there, and leave out --maintainer.`);
}

/** Replaces the value that `existing` finds after its first group, or adds the key above the first table. */
function withKey(text: string, key: string, value: string, existing: RegExp): string {
  if (existing.test(text)) return text.replace(existing, (_, start: string) => start + value);
  const end = FIRST_TABLE.exec(text)?.index ?? text.trimEnd().length;
  return `${text.slice(0, end)}\n${key} = ${value}${text.slice(end) || "\n"}`;
}

function list(items: readonly string[]): string {
  return `[${items.map((item) => JSON.stringify(item)).join(", ")}]`;
}

function newPolicy({ reviewers = [], branches = [], forge }: AuditOptions): string {
  const logins = normaliseLogins(reviewers);
  if (logins.length === 0) throw new UserError(`There is no ${POLICY_PATH}. Add --reviewer NAME to create it.`);
  const lines = [
    "version = 1",
    forge !== undefined && `forge = ${JSON.stringify(forge)}`,
    branches.length > 0 && `branch = ${list(branches)}`,
    `reviewers = ${list(logins)}`,
  ];
  return `${lines.filter(Boolean).join("\n")}\n`;
}
