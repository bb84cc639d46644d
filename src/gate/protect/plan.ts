import type { Forge } from "../../adapters/forges/forge.js";
import {
  type DesiredProtection,
  type Difference,
  differences,
  type ProtectionSettings,
  union,
} from "../../adapters/forges/protection.js";
import { matchesRef, normaliseLogins, type Policy } from "../../core/policy/policy.js";
import { uniqueBy } from "../../util/collections.js";
import { UserError } from "../../util/errors.js";

export interface ProtectionOptions {
  allowPush?: readonly string[];
  allowMerge?: readonly string[];
  /** Let those lists, and that of approvers, grow past what the forge allows now. */
  widen?: boolean;
  includeAdmins?: boolean;
  /** False leaves our commit status optional. */
  status?: boolean;
}

export interface RulePlan {
  name: string;
  current: ProtectionSettings;
  wanted: ProtectionSettings;
  changes: Difference[];
}

/** The changes that turn the forge's current protection into the desired one. */
export interface ProtectionPlan {
  rules: RulePlan[];
  notes: string[];
  warnings: string[];
  problems: string[];
  /** What still differs, given a rule as the forge shows it after the write. */
  remaining(rule: RulePlan, shown: ProtectionSettings): Promise<Difference[]>;
}

const isGlob = (name: string) => /[*?[{(]/.test(name);

export async function planPolicy(
  forge: Forge,
  policy: Policy,
  options: ProtectionOptions = {},
): Promise<ProtectionPlan> {
  const protector = forge.protection;
  const desired = desiredProtection(policy, options);
  const notes: string[] = [];
  const [warnings, problems] = [new Set<string>(), new Set<string>()];
  const rules: RulePlan[] = [];
  for (const name of await ruleNamesFor(forge, policy, notes)) {
    const current = await protector.read(name);
    const tightened = await protector.tighten(current, desired, name);
    notes.push(...tightened.notes);
    for (const warning of tightened.warnings ?? []) warnings.add(warning);
    for (const problem of tightened.problems ?? []) problems.add(problem);
    rules.push({ name, current, wanted: tightened.settings, changes: differences(current, tightened.settings) });
  }
  if (policy.maintainers.length > 0) {
    notes.push(
      "No forge can require a maintainer's approval for a rule change. Only `invariants merge` and the audit do.",
    );
  }
  const remaining: ProtectionPlan["remaining"] = async ({ name, wanted }, shown) => {
    // A server may add to a list by itself, as when GitHub ties a check to an App. Only missing entries count.
    const isLost = ({ from, to }: Difference) =>
      from !== null && !(Array.isArray(from) && Array.isArray(to) && union(from, to).length === union(from).length);
    const unmet = differences(shown, (await protector.tighten(shown, desired, name)).settings);
    return uniqueBy([...differences(shown, wanted).filter(isLost), ...unmet], ({ setting }) => setting);
  };
  return { rules, notes: [...new Set(notes)], warnings: [...warnings], problems: [...problems], remaining };
}

function desiredProtection(
  { reviewers, maintainers, approvals }: Policy,
  options: ProtectionOptions,
): DesiredProtection {
  const logins = (given?: readonly string[]) => given && normaliseLogins(given.flatMap((list) => list.split(",")));
  const mergers = logins(options.allowMerge);
  if (mergers?.length === 0)
    throw new UserError("--allow-merge names nobody, so nothing could be merged. Give a login.");
  return {
    reviewers,
    maintainers,
    approvals,
    requiresStatus: options.status !== false,
    includesAdmins: options.includeAdmins === true,
    pushers: logins(options.allowPush),
    mergers,
    mayAddPeople: options.widen === true,
  };
}

async function ruleNamesFor(forge: Forge, { branches }: Policy, notes: string[]): Promise<string[]> {
  const protector = forge.protection;
  const globs = branches.length > 0 ? branches : [await requireDefaultBranch(forge)];
  const included = globs.filter((glob) => !glob.startsWith("!"));
  const isSupported = (glob: string) =>
    !isGlob(glob) || (protector.supportsGlob(glob) && included.length === globs.length);
  const unsupported = included.filter((glob) => !isSupported(glob));
  if (unsupported.length > 0) {
    notes.push(
      `${unsupported.join(", ")} is applied to each existing branch separately. Apply again after creating a branch.`,
    );
  }
  // A branch's own rule can displace the glob's, so it needs the same settings.
  const others = [...(await protector.ruleNames()), ...(unsupported.length > 0 ? await forge.branches.names() : [])];
  const names = [...included.filter(isSupported), ...others.filter((name) => !isGlob(name))];
  const chosen = [...new Set(names)].filter((name) => isGlob(name) || matchesRef(globs, name));
  if (chosen.length > 0) return chosen;
  throw new UserError(`No branch matches ${globs.join(", ")}. Check "branch" in the policy.`);
}

export async function requireDefaultBranch(forge: Forge): Promise<string> {
  const branch = await forge.defaultBranch();
  if (branch) return branch;
  throw new UserError(`The forge shows no default branch of ${forge.location.slug}. Check the name and the token.`);
}

/** Plans the return to saved rules. For a rule that did not exist, only project-wide settings are compared. */
export async function planRestore(
  forge: Forge,
  saved: readonly { name: string; settings: ProtectionSettings }[],
): Promise<ProtectionPlan> {
  const protector = forge.protection;
  const changesToward = (settings: ProtectionSettings, shown: ProtectionSettings) =>
    differences(shown, settings).filter(
      ({ setting }) =>
        setting in shown && (settings.protected || setting === "protected" || protector.isProjectWide?.(setting)),
    );
  const rules: RulePlan[] = [];
  for (const { name, settings } of saved) {
    const current = await protector.read(name);
    const changes =
      current.protected || !settings.protected ? changesToward(settings, current) : differences(current, settings);
    const wanted = { ...current, ...Object.fromEntries(changes.map(({ setting, to }) => [setting, to])) };
    rules.push({ name, current, wanted, changes });
  }
  return {
    rules,
    notes: [],
    warnings: [],
    problems: [],
    remaining: async ({ wanted }, shown) => changesToward(wanted, shown),
  };
}
