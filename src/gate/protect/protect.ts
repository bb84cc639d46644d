import { existsSync } from "node:fs";
import { join } from "node:path";
import { ForgeError, hasStatus } from "../../adapters/forges/errors.js";
import type { Forge } from "../../adapters/forges/forge.js";
import type { Difference } from "../../adapters/forges/protection.js";
import { loadPolicy, POLICY_LIMIT, parsePolicy } from "../../core/policy/load.js";
import { POLICY_PATH, type Policy } from "../../core/policy/policy.js";
import { UserError } from "../../util/errors.js";
import { decodeUserFile } from "../../util/files.js";
import { type BackupOptions, latestBackup, readBackup, requireBackupOf, saveBackup } from "./backup.js";
import {
  type ProtectionOptions,
  type ProtectionPlan,
  planPolicy,
  planRestore,
  type RulePlan,
  requireDefaultBranch,
} from "./plan.js";

export type ProtectAction = "show" | "apply" | "restore";

export interface ProtectOptions extends ProtectionOptions, BackupOptions {
  /** A policy file to use for every repository, in place of its own. */
  policy?: string;
  /** The backup to restore. The default is the latest that `apply` made. */
  from?: string;
  dryRun?: boolean;
}

/** One repository, and its checkout where the command runs in one. */
export interface TargetRepo {
  forge: Forge;
  root?: string;
}

export interface ProtectResult {
  repository: string;
  /**
   * `differs`: changes are needed, and nothing was written. `incomplete`: the forge did not apply every setting, or
   * another rule or a CI file defeats them.
   */
  outcome: "unchanged" | "differs" | "changed" | "incomplete" | "error";
  /** Where the wanted settings came from: a policy or a backup. */
  source: string | null;
  rules: (RulePlan & { untaken: Difference[] })[];
  backup: string | null;
  notes: string[];
  problems: string[];
}

/** Reports a repository's errors in the result instead of rejecting, so that the rest of a list is still processed. */
export async function protect(
  action: ProtectAction,
  target: TargetRepo,
  options: ProtectOptions = {},
): Promise<ProtectResult> {
  const { forge } = target;
  const blank = { source: null, rules: [], backup: null, notes: [], problems: [] };
  const result: ProtectResult = { repository: forge.location.slug, outcome: "error", ...blank };
  try {
    const [source, plan] = await (action === "restore" ? fromBackup(forge, options) : fromPolicy(target, options));
    const rules = plan.rules.map((rule) => ({ ...rule, untaken: [] as Difference[] }));
    Object.assign(result, { source, rules, notes: [...plan.notes, ...plan.warnings], problems: [...plan.problems] });
    const changing = rules.filter(({ changes }) => changes.length > 0);
    if (changing.length > 0 && (action === "show" || options.dryRun)) return { ...result, outcome: "differs" };

    if (changing.length > 0 && action !== "show") {
      const before = rules.map(({ name, current }) => ({ name, settings: current }));
      result.backup = saveBackup(forge.location, action, before, options);
      for (const rule of changing) rule.untaken = await applyRule(forge, plan, rule);
    }
    for (const { name } of action === "restore" ? [] : rules) {
      const problem = await forge.protection.overriddenBy?.(name);
      if (problem) result.problems.push(problem);
    }
    if (rules.some(({ untaken }) => untaken.length > 0)) {
      result.problems.push(
        "The forge did not apply every setting. Check that each login has write access, and that your plan has the setting.",
      );
    }
    const done = changing.length > 0 ? "changed" : "unchanged";
    return { ...result, outcome: result.problems.length > 0 ? "incomplete" : done };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const advice = hasStatus(error, 403) ? " Branch protection needs a token of the repository's admin." : "";
    return { ...result, problems: [error.message + advice] };
  }
}

/** Writes one rule and reads it back. Gives what still differs. */
async function applyRule(forge: Forge, plan: ProtectionPlan, rule: RulePlan): Promise<Difference[]> {
  const protector = forge.protection;
  const { name, current, wanted } = rule;
  await protector.write(name, current, wanted);
  const shown = await protector.read(name);
  const remaining = await plan.remaining(rule, shown);
  if (remaining.length === 0 || current.protected || !shown.protected) return remaining;
  // The server reveals which settings it supports only once the rule exists, so a new rule may need a second write.
  await protector.write(name, shown, {
    ...shown,
    ...Object.fromEntries(remaining.map(({ setting, to }) => [setting, to])),
  });
  return plan.remaining(rule, await protector.read(name));
}

async function fromBackup(forge: Forge, options: ProtectOptions): Promise<[string, ProtectionPlan]> {
  const file = options.from ?? latestBackup(forge.location, options);
  const backup = readBackup(file);
  requireBackupOf(forge.location, backup, file);
  return [file, await planRestore(forge, backup.rules)];
}

async function fromPolicy(target: TargetRepo, options: ProtectOptions): Promise<[string, ProtectionPlan]> {
  const [source, policy] = await findPolicy(target, options);
  return [source, await planPolicy(target.forge, policy, options)];
}

/** The default branch's policy takes precedence over the checkout's, which may come from a pull request. */
async function findPolicy({ forge, root }: TargetRepo, options: ProtectOptions): Promise<[string, Policy]> {
  if (options.policy !== undefined) return [options.policy, await loadPolicy(options.policy)];
  const branch = await requireDefaultBranch(forge);
  const name = `${branch}:${POLICY_PATH}`;
  const bytes = await forge.branches.readFile(branch, POLICY_PATH);
  if (bytes) return [name, await parsePolicy(decodeUserFile(bytes, name, POLICY_LIMIT), name)];
  const local = root && join(root, POLICY_PATH);
  if (local && existsSync(local))
    return [`${POLICY_PATH} in this checkout (${branch} has none yet)`, await loadPolicy(local)];
  throw new ForgeError(`${branch} has no ${POLICY_PATH}. Add one with \`invariants init\`, or give --policy FILE.`);
}
