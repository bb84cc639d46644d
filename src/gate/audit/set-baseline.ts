import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { PolicyHistory } from "../../core/policy/history.js";
import { POLICY_LIMIT, parsePolicy } from "../../core/policy/load.js";
import { normaliseLogins, POLICY_PATH } from "../../core/policy/policy.js";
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

const BASELINE = /^([ \t]*["']?baseline["']?[ \t]*=[ \t]*)(["'])[^"'\n]*\2/im;
const FIRST_TABLE = /(?:\n(?:[ \t]*(?:#.*)?\n)*)[ \t]*\[\[?[ \t]*\w+[ \t]*\]/;

/**
 * Records the head as the policy's baseline, and keeps the rest of the file. With `reviewers`, creates a missing file.
 */
export async function setBaseline(options: AuditOptions): Promise<BaselineSet> {
  const root = await repositoryRoot(resolve(options.cwd ?? "."));
  const commit = await requireCommit(root, options.to ?? "HEAD", "--to");
  const file = join(root, POLICY_PATH);
  const text = existsSync(file) ? readUserFile(file, POLICY_LIMIT) : newPolicy(options);
  const before = await parsePolicy(text);

  const end = FIRST_TABLE.exec(text)?.index ?? text.trimEnd().length;
  const edited =
    before.baseline === undefined
      ? `${text.slice(0, end)}\nbaseline = "${commit}"${text.slice(end) || "\n"}`
      : text.replace(BASELINE, `$1"${commit}"`);
  const after = await parsePolicy(edited).catch(() => null);
  if (JSON.stringify(after) !== JSON.stringify({ ...before, baseline: commit })) {
    throw new UserError(`Cannot edit ${POLICY_PATH} safely. Add this line at its top: baseline = "${commit}"`);
  }
  // Line endings are kept, so that the diff to approve is one line.
  const hasCrlf = existsSync(file) && readFileSync(file).includes("\r\n");
  writeUserFile(file, hasCrlf ? edited.replaceAll("\n", "\r\n") : edited);
  return { commit, isEdit: (await new PolicyHistory(root).versionsOf(commit)).some(({ policy }) => policy) };
}

function newPolicy({ reviewers = [], branches = [], forge }: AuditOptions): string {
  const logins = normaliseLogins(reviewers);
  if (logins.length === 0) throw new UserError(`There is no ${POLICY_PATH}. Add --reviewer NAME to create it.`);
  const list = (items: readonly string[]) => `[${items.map((item) => JSON.stringify(item)).join(", ")}]`;
  const lines = [
    "version = 1",
    forge !== undefined && `forge = ${JSON.stringify(forge)}`,
    branches.length > 0 && `branch = ${list(branches)}`,
    `reviewers = ${list(logins)}`,
  ];
  return `${lines.filter(Boolean).join("\n")}\n`;
}
