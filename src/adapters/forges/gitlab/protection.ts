// GitLab keeps protection in four places: the branch, the project, its approval settings and its approval rules.

import { numberAt, textAt, textsAt, valueAt } from "../../../util/json.js";
import type { Branches } from "../branches.js";
import { namesCheck, STATUS_NAME } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf, linkedPages } from "../common/paging.js";
import { ForgeError, unlessHidden } from "../errors.js";
import {
  allowlistToSet,
  approversFor,
  atLeast,
  type DesiredProtection,
  differences,
  listSetting,
  type ProtectionSettings,
  type Protector,
  pushersNote,
  type TightenedProtection,
  union,
} from "../protection.js";
import { isRole, userId } from "./access-levels.js";
import { examinePipelineSetup } from "./pipeline-setup.js";
import { ACTIONS, ProtectedBranches } from "./protected-branches.js";

const BRANCH_SETTINGS = ["protected", "allow_force_push", "push_access_levels", "merge_access_levels"];
const PIPELINE = "only_allow_merge_if_pipeline_succeeds";
const APPROVAL_SETTINGS = {
  reset_approvals_on_push: true,
  merge_requests_author_approval: false,
  disable_overriding_approvers_per_merge_request: true,
};
const [COUNT, APPROVERS] = ["approval_rule.approvals_required", "approval_rule.users"];

export function gitlabProtector(api: RepositoryApi, branches: Branches): Protector {
  const { http, route } = api;
  const rules = new ProtectedBranches(api);
  const approvalRules = () => unlessHidden(allOf(linkedPages(http, `${route}/approval_rules`)));
  const ourRuleName = (name: string) => `${STATUS_NAME} (${name})`;
  const ourRule = (all: unknown[] | null, name: string) =>
    all?.find((rule) => textAt(rule, "name") === ourRuleName(name));
  const matchingGlobRules = (all: unknown[], name: string) =>
    all.filter(
      (rule) => textAt(rule, "name") !== name && namesCheck(textAt(rule, "name") ?? "", name, { isGlob: true }),
    );

  async function writeApprovalRule(name: string, wanted: ProtectionSettings): Promise<void> {
    const path = `${route}/approval_rules`;
    const rule = ourRule(await approvalRules(), name);
    const own = `${path}/${numberAt(rule, "id")}`;
    if (wanted[COUNT] === 0 && listSetting(wanted, APPROVERS).length === 0)
      return void (rule && (await http.send("DELETE", own)));
    const branch = numberAt(await rules.named(name), "id");
    if (branch === null)
      throw new ForgeError(`GitLab does not show the protection of ${name}, which the approval rule needs.`);
    await http.send(rule ? "PUT" : "POST", rule ? own : path, {
      name: ourRuleName(name),
      approvals_required: wanted[COUNT],
      user_ids: await Promise.all(listSetting(wanted, APPROVERS).map((login) => userId(http, login))),
      protected_branch_ids: [branch],
    });
  }

  return {
    supportsGlob: (glob) => !/[?[\]{}()|]/.test(glob),
    ruleNames: async () => (await rules.list()).flatMap((rule) => textAt(rule, "name") ?? []),
    async read(name) {
      const [all, project, approvals, allApprovalRules] = await Promise.all([
        rules.list(),
        http.get(route),
        unlessHidden(http.get(`${route}/approvals`)),
        approvalRules(),
      ]);
      const own = all.find((rule) => textAt(rule, "name") === name);
      // GitLab applies the most permissive matching rule, so a new rule must not allow more than the glob rule did.
      const rule = own ?? matchingGlobRules(all, name)[0];
      const settings: ProtectionSettings = {
        protected: own !== undefined,
        allow_force_push: !rule || valueAt(rule, "allow_force_push") === true,
        [PIPELINE]: valueAt(project, PIPELINE) === true,
      };
      for (const action of ACTIONS) {
        const names = rule ? await rules.namesIn(rule, action) : ["role developer"];
        settings[`${action}_access_levels`] = names.filter((entry) => entry !== null).sort();
      }
      for (const setting of Object.keys(APPROVAL_SETTINGS)) {
        const value = valueAt(approvals, setting);
        if (value !== undefined) settings[setting] = value === true;
      }
      const ours = ourRule(allApprovalRules, name);
      const approvalRule = {
        [COUNT]: numberAt(ours, "approvals_required") ?? 0,
        [APPROVERS]: textsAt(ours, "users", "username"),
      };
      return { ...settings, ...(allApprovalRules && approvalRule) };
    },
    async tighten(current, desired) {
      const branch = textAt(await http.get(route), "default_branch");
      return { ...tighten(current, desired), ...(branch && (await examinePipelineSetup(branches, branch))) };
    },
    async write(name, current, wanted) {
      const changes = differences(current, wanted);
      const among = (...names: string[]) => changes.filter(({ setting }) => names.includes(setting));
      const bodyOf = (...names: string[]) =>
        Object.fromEntries(among(...names).map(({ setting, to }) => [setting, to]));
      const branchChanges = among(...BRANCH_SETTINGS);
      if (branchChanges.length > 0 && (current.protected || wanted.protected)) await rules.write(name, wanted);
      if (among(PIPELINE).length > 0) await http.send("PUT", route, bodyOf(PIPELINE));
      // A plan without these settings may still show them. Reading the rule back reveals which were not applied.
      const paid = Object.keys(APPROVAL_SETTINGS);
      if (among(...paid).length > 0) await unlessHidden(http.send("POST", `${route}/approvals`, bodyOf(...paid)));
      if (among(COUNT, APPROVERS).length > 0) await unlessHidden(writeApprovalRule(name, wanted));
    },
    isProjectWide: (setting) => !BRANCH_SETTINGS.includes(setting),
    async overriddenBy(name) {
      for (const rule of matchingGlobRules(await rules.list(), name)) {
        if (!(await rules.namesIn(rule, "push")).some((entry) => entry !== null && isRole(entry))) continue;
        return `The rule "${textAt(rule, "name")}" also matches ${name} and allows pushes, and GitLab applies the more permissive rule. Make it stricter.`;
      }
      return null;
    },
  };
}

function tighten(current: ProtectionSettings, desired: DesiredProtection): TightenedProtection {
  const notes: string[] = [];
  const settings: ProtectionSettings = { ...current, protected: true, allow_force_push: false };
  const isPaid = COUNT in current;
  if (isPaid) {
    const required = atLeast(current, COUNT, desired.approvals);
    const approvers = approversFor(listSetting(current, APPROVERS), required, desired, notes);
    settings[COUNT] = required;
    settings[APPROVERS] = required > approvers.length ? union(listSetting(current, APPROVERS), approvers) : approvers;
    for (const [name, value] of Object.entries(APPROVAL_SETTINGS)) if (name in current) settings[name] = value;
  } else {
    notes.push(
      "This GitLab plan cannot require approvals, or reset them on a push. Only `invariants merge` and the audit do.",
    );
    if (desired.pushers || desired.mergers) notes.push("This GitLab plan cannot allow single users to push or merge.");
  }
  if (desired.requiresStatus) {
    settings[PIPELINE] = true;
    notes.push(
      `GitLab cannot require a status by name. A failed "${STATUS_NAME}" status blocks a merge; a missing one may not.`,
    );
  }
  if (desired.includesAdmins)
    notes.push("GitLab has no setting that applies the rules to admins. Its maintainers can edit these rules.");

  const asked = isPaid ? desired : { ...desired, pushers: undefined, mergers: undefined };
  for (const action of ACTIONS) {
    const entries = listSetting(current, `${action}_access_levels`);
    const isOpen = entries.includes("role developer") || (action === "push" && entries.some(isRole));
    const list = allowlistToSet(action, isOpen ? null : entries, asked, notes);
    // Removing push access from roles keeps the users and deploy keys that were allowed by name.
    const named = action === "push" && !asked.pushers ? entries.filter((entry) => !isRole(entry)) : [];
    if (list) settings[`${action}_access_levels`] = [...list, ...named];
  }
  return { settings, notes: [...notes, ...pushersNote(listSetting(settings, "push_access_levels"))] };
}
