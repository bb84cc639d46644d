import { isRecord } from "../../../util/collections.js";
import { textAt } from "../../../util/json.js";
import { namesCheck, STATUS_NAME } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { unlessAbsent } from "../errors.js";
import { requireList } from "../json.js";
import {
  ADMINS_NOTE,
  allowlistToSet,
  approversFor,
  atLeast,
  type DesiredProtection,
  differences,
  listSetting,
  type ProtectionSettings,
  type ProtectionValue,
  type Protector,
  pushersNote,
  type TightenedProtection,
  union,
} from "../protection.js";

const READ_ONLY = ["rule_name", "branch_name", "created_at", "updated_at"];
const LIST = /_(usernames?|teams|contexts)$/;
/** Gitea's name, and Forgejo's. */
const ADMIN_SWITCHES = ["block_admin_merge_override", "apply_to_admins"];
/** The server ignores the later settings in each row unless the first one is sent with them. */
const SENT_TOGETHER = [
  ["enable_push", "enable_push_whitelist", "push_whitelist_deploy_keys"],
  ["enable_force_push", "enable_force_push_allowlist", "force_push_allowlist_deploy_keys"],
];

export function giteaProtector({ http, route }: RepositoryApi): Protector {
  const path = `${route}/branch_protections`;
  const rules = async () => requireList((await http.get(path)) ?? [], "branch protections");
  const nameOf = (rule: unknown) => textAt(rule, "rule_name") ?? textAt(rule, "branch_name") ?? "";
  return {
    supportsGlob: (glob) => !/[()|]/.test(glob),
    ruleNames: async () => (await rules()).map(nameOf),
    async read(name) {
      const all = await rules();
      const own = all.find((rule) => nameOf(rule) === name);
      // Only one rule applies to a branch, so a new rule starts from the settings of the glob rule that it replaces.
      const rule = own ?? all.find((other) => covers(nameOf(other), name));
      return { ...(rule ? settingsOf(rule) : { enable_push: true }), protected: own !== undefined };
    },
    tighten: async (current, desired) => tighten(current, desired),
    async write(name, current, { protected: isWanted, ...wanted }) {
      const own = `${path}/${encodeURIComponent(name)}`;
      if (!isWanted) return void (await http.send("DELETE", own));
      if (!current.protected) return void (await http.send("POST", path, { ...wanted, rule_name: name }));
      const changed = differences(current, { ...wanted, protected: true }).map(({ setting }) => setting);
      const sent = changed.flatMap((setting) => SENT_TOGETHER.find((row) => row.includes(setting)) ?? setting);
      await http.send("PATCH", own, Object.fromEntries(sent.map((setting) => [setting, wanted[setting]])));
    },
    async overriddenBy(name) {
      const branch = await unlessAbsent(http.get(`${route}/branches/${encodeURIComponent(name)}`));
      const effective = textAt(branch, "effective_branch_protection_name") ?? name;
      return effective === name
        ? null
        : `The rule "${effective}" takes precedence for ${name}. Move it down in the settings.`;
    },
  };
}

/** In a rule's name, one star stops at a slash and two do not. */
function covers(glob: string, branch: string): boolean {
  const isAsDeep = glob.includes("**") || glob.split("/").length === branch.split("/").length;
  return isAsDeep && namesCheck(glob.replaceAll("**", "*"), branch, { isGlob: true });
}

function settingsOf(rule: unknown): Record<string, ProtectionValue> {
  const entries = Object.entries(isRecord(rule) ? rule : {}).flatMap(([name, value]): [string, ProtectionValue][] => {
    if (READ_ONLY.includes(name)) return [];
    // Go writes an empty list as null.
    if (LIST.test(name)) return [[name, Array.isArray(value) ? value.map(String) : []]];
    return typeof value === "object" || value === undefined ? [] : [[name, value as ProtectionValue]];
  });
  return Object.fromEntries(entries);
}

function tighten(current: ProtectionSettings, desired: DesiredProtection): TightenedProtection {
  const notes: string[] = [];
  const settings: ProtectionSettings = {
    ...current,
    protected: true,
    dismiss_stale_approvals: true,
    block_on_rejected_reviews: true,
    ...approvals(current, desired, notes),
    ...(desired.requiresStatus && statuses(current)),
    ...allowlists(current, desired, notes),
  };
  // Stale approvals are dismissed a moment after the push. This setting closes that gap, on servers that have it.
  if ("ignore_stale_approvals" in current || !current.protected) settings.ignore_stale_approvals = true;
  const switches = ADMIN_SWITCHES.filter((name) => name in current);
  if (desired.includesAdmins && (switches.length > 0 || !current.protected)) {
    for (const name of switches.length > 0 ? switches : ADMIN_SWITCHES.slice(0, 1)) settings[name] = true;
  } else if (!switches.some((name) => current[name])) {
    notes.push(desired.includesAdmins ? "This server cannot apply these rules to admins." : ADMINS_NOTE);
  }
  if (settings.enable_push) notes.push(...pushersNote(allowlistMembers(settings, "push")));
  if (current.unprotected_file_patterns) {
    notes.push(`Any writer may push to ${current.unprotected_file_patterns} directly. The audit blocks such commits.`);
  }
  return { settings, notes };
}

function approvals(
  current: ProtectionSettings,
  desired: DesiredProtection,
  notes: string[],
): Record<string, ProtectionValue> {
  const required_approvals = atLeast(current, "required_approvals", desired.approvals);
  const counted = current.enable_approvals_whitelist ? allowlistMembers(current, "approvals") : null;
  const approvers = approversFor(counted, required_approvals, desired, notes);
  if (required_approvals <= approvers.length) {
    const list = { approvals_whitelist_username: approvers, approvals_whitelist_teams: [] };
    return { required_approvals, enable_approvals_whitelist: true, ...list };
  }
  notes.push(
    `Kept ${required_approvals} required approvals. The policy lists too few people to give that many, so approvals from other people count too.`,
  );
  return { approvals_whitelist_username: union(listSetting(current, "approvals_whitelist_username"), approvers) };
}

function statuses(current: ProtectionSettings): Record<string, ProtectionValue> {
  const named = listSetting(current, "status_check_contexts");
  // An empty list means that every status must pass. Listing only `invariants` would allow the others to fail.
  const kept = current.enable_status_check && named.length === 0 ? ["*"] : named;
  return { enable_status_check: true, status_check_contexts: [...new Set([...kept, STATUS_NAME])] };
}

function allowlistMembers(settings: ProtectionSettings, action: "push" | "merge" | "approvals"): string[] {
  const teams = listSetting(settings, `${action}_whitelist_teams`).map((team) => `team ${team}`);
  const keys = action === "push" && settings.push_whitelist_deploy_keys ? ["deploy keys"] : [];
  const users = action === "approvals" ? "approvals_whitelist_username" : `${action}_whitelist_usernames`;
  return [...listSetting(settings, users), ...teams, ...keys];
}

function allowlists(
  current: ProtectionSettings,
  desired: DesiredProtection,
  notes: string[],
): Record<string, ProtectionValue> {
  const listed = (action: "push" | "merge") =>
    current[`enable_${action}_whitelist`] ? allowlistMembers(current, action) : null;
  const pushers = allowlistToSet("push", current.enable_push ? listed("push") : [], desired, notes);
  const mergers = allowlistToSet("merge", listed("merge"), desired, notes);
  return {
    ...(pushers && { enable_push: pushers.length > 0, enable_push_whitelist: pushers.length > 0 }),
    ...(pushers?.length && { push_whitelist_usernames: pushers, push_whitelist_teams: [] }),
    ...(mergers && { enable_merge_whitelist: true, merge_whitelist_usernames: mergers, merge_whitelist_teams: [] }),
  };
}
