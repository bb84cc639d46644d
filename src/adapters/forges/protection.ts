// Branch protection, in a shape that can be compared, shown and saved without knowing the forge.
import { isSameLogin } from "./approval.js";

export type ProtectionValue = boolean | number | string | string[];

/** One rule, flat, under the forge's own names. A setting that the server or the plan lacks is left out. */
export type ProtectionSettings = { protected: boolean } & Record<string, ProtectionValue>;

/** What the forge should enforce. */
export interface DesiredProtection {
  reviewers: string[];
  maintainers: string[];
  approvals: number;
  requiresStatus: boolean;
  includesAdmins: boolean;
  /** Who may push without a pull request, and who may merge one. Undefined asks for no list. */
  pushers?: string[];
  mergers?: string[];
  /** Allows adding people to those lists and to the approvers. This is the only option that can weaken a rule. */
  mayAddPeople: boolean;
}

export interface TightenedProtection {
  settings: ProtectionSettings;
  /** What this forge or plan cannot enforce, and what was kept because it is stricter. */
  notes: string[];
  /** What may weaken the protection or stall merges, outside the settings. Each ends with how to fix it. */
  warnings?: string[];
  /** The same, where it is certain to defeat the settings. */
  problems?: string[];
}

export interface Protector {
  /** Whether a rule can have this glob as its name. If not, each existing branch that matches gets its own rule. */
  supportsGlob(glob: string): boolean;
  /** The rules that exist, where a forge lists them. */
  ruleNames(): Promise<string[]>;
  /** For a name that has no rule, `protected` is false and the rest is what a new rule starts from. */
  read(name: string): Promise<ProtectionSettings>;
  /** Computes the stricter settings and writes nothing. Applying it to its own result changes nothing. */
  tighten(current: ProtectionSettings, desired: DesiredProtection, name: string): Promise<TightenedProtection>;
  write(name: string, current: ProtectionSettings, wanted: ProtectionSettings): Promise<void>;
  /** Whether a setting is kept apart from the rule, and so stays when the rule is deleted. */
  isProjectWide?(setting: string): boolean;
  /**
   * Explains that another rule takes precedence for this branch, so that correct settings have no effect. Else null.
   */
  overriddenBy?(name: string): Promise<string | null>;
}

export interface Difference {
  setting: string;
  from: ProtectionValue | null;
  to: ProtectionValue;
}

/** Lists are sets, and logins have no case. */
export function differences(current: ProtectionSettings, wanted: ProtectionSettings): Difference[] {
  const plain = (value: ProtectionValue | undefined) =>
    JSON.stringify(Array.isArray(value) ? value.map((item) => item.toLowerCase()).sort() : value);
  return Object.entries(wanted)
    .filter(([setting, to]) => plain(current[setting]) !== plain(to))
    .map(([setting, to]) => ({ setting, from: current[setting] ?? null, to }));
}

export function listSetting(settings: ProtectionSettings, name: string): string[] {
  const value = settings[name];
  return Array.isArray(value) ? value : [];
}

export function atLeast(settings: ProtectionSettings, name: string, least: number): number {
  return Math.max(Number(settings[name] ?? 0), least);
}

export function union(...lists: (readonly string[])[]): string[] {
  return lists.flat().filter((item, index, all) => all.findIndex((other) => isSameLogin(item, other)) === index);
}

/** The allowlist to set, or null to leave it unchanged. `allowed` is the current list, or null if anyone is allowed. */
export function allowlistToSet(
  action: "push" | "merge",
  allowed: readonly string[] | null,
  desired: DesiredProtection,
  notes: string[],
): string[] | null {
  const asked = action === "push" ? desired.pushers : desired.mergers;
  // The audit blocks every direct push, so with no list nobody may make one.
  if (asked === undefined) return action === "push" && allowed === null ? [] : null;
  const added = asked.filter((login) => allowed?.every((other) => !isSameLogin(login, other)));
  if (added.length === 0 || desired.mayAddPeople) return asked;
  notes.push(keptNote(action, added));
  return null;
}

/** The approvers to set. `counted` is the current list of approvers, or null if anyone's approval counts. */
export function approversFor(
  counted: readonly string[] | null,
  required: number,
  desired: DesiredProtection,
  notes: string[],
): string[] {
  const listed = union(desired.reviewers, desired.maintainers);
  const isStricter = counted !== null && counted.length >= required && union(listed, counted).length === listed.length;
  if (!isStricter || desired.mayAddPeople) return listed;
  const left = union(counted, listed).slice(counted.length);
  if (left.length > 0) notes.push(keptNote("approval", left));
  return [...counted];
}

function keptNote(list: string, added: readonly string[]): string {
  return `Kept the ${list} allowlist, since adding ${added.join(", ")} would weaken it. To add them, pass --widen.`;
}

export function pushersNote(pushers: readonly string[]): string[] {
  return pushers.length > 0 ? [`${pushers.join(", ")} may push directly. The audit blocks such commits.`] : [];
}

export const ADMINS_NOTE = "Admins can bypass these rules. To stop that, pass --include-admins.";
