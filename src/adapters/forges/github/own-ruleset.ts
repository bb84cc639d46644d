// On a branch that rulesets protect, what they lack goes into one more ruleset. Its settings start with "ruleset".
import { isRecord } from "../../../util/collections.js";
import { listAt, numberAt, textAt, valueAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf, linkedPages } from "../common/paging.js";
import { ForgeError, unlessHidden } from "../errors.js";
import {
  atLeast,
  type DesiredProtection,
  listSetting,
  type ProtectionSettings,
  type ProtectionValue,
} from "../protection.js";
import { checksAsSettings, checksIn, type StatusSource, withStatus } from "./required-status.js";
import {
  ADMIN_ROLE,
  bypassersOf,
  checksOfRules,
  type Enforced,
  MAX_APPROVALS,
  mayBypass,
  ownRulesetName,
  parametersOf,
} from "./rulesets.js";

export const RULESET_CHECKS = "ruleset.required_status_checks";
export const RULESET_BYPASS = "ruleset.bypass_actors";
const REVIEWS = "ruleset.pull_request";
const COUNT = "required_approving_review_count";
const REVIEW_SWITCHES = ["dismiss_stale_reviews_on_push", "require_last_push_approval"];
const PLAIN_RULES = ["non_fast_forward", "deletion"];

type Settings = Record<string, ProtectionValue>;

export function isRulesetSetting(setting: string): boolean {
  return /^ruleset(\.|$)/.test(setting);
}

/** Null when there is none, and undefined when the server or the plan has no rulesets. */
async function fetchOwnRuleset({ http, route }: RepositoryApi, branch: string): Promise<unknown> {
  const all = await unlessHidden(allOf(linkedPages(http, `${route}/rulesets`, { includes_parents: false })));
  if (all === null) return undefined;
  const own = all.find((ruleset) => textAt(ruleset, "name") === ownRulesetName(branch));
  return own ? http.get(`${route}/rulesets/${numberAt(own, "id")}`) : null;
}

export async function readOwnRuleset(api: RepositoryApi, branch: string): Promise<Settings> {
  const ruleset = await fetchOwnRuleset(api, branch);
  if (ruleset === undefined) return {};
  const rules = listAt(ruleset, "rules");
  const [reviews] = parametersOf(rules, "pull_request");
  return {
    ruleset: ruleset !== null,
    "ruleset.enforcement": textAt(ruleset, "enforcement") ?? "",
    "ruleset.include": listAt(ruleset, "conditions.ref_name.include").map(String),
    "ruleset.exclude": listAt(ruleset, "conditions.ref_name.exclude").map(String),
    [RULESET_BYPASS]: bypassersOf(ruleset) ?? [],
    ...Object.fromEntries(PLAIN_RULES.map((type) => [`ruleset.${type}`, parametersOf(rules, type).length > 0])),
    [REVIEWS]: reviews !== undefined,
    [`${REVIEWS}.${COUNT}`]: numberAt(reviews, COUNT) ?? 0,
    ...Object.fromEntries(REVIEW_SWITCHES.map((name) => [`${REVIEWS}.${name}`, valueAt(reviews, name) === true])),
    ...checksAsSettings(RULESET_CHECKS, checksOfRules(rules)),
  };
}

export function tightenOwnRuleset(
  current: ProtectionSettings,
  desired: DesiredProtection,
  { branch, enforced, source }: { branch: string; enforced: Enforced; source: StatusSource },
): Settings {
  const bypassers = current.ruleset ? listSetting(current, RULESET_BYPASS) : [`${ADMIN_ROLE} always`];
  return {
    ruleset: true,
    "ruleset.enforcement": "active",
    "ruleset.include": [...new Set([...listSetting(current, "ruleset.include"), `refs/heads/${branch}`])],
    "ruleset.exclude": [],
    [RULESET_BYPASS]: bypassers.filter((actor) => mayBypass(actor, desired)),
    ...(!enforced.noForcePush && Object.fromEntries(PLAIN_RULES.map((type) => [`ruleset.${type}`, true]))),
    ...(!enforced.reviews && {
      [REVIEWS]: true,
      [`${REVIEWS}.${COUNT}`]: atLeast(current, `${REVIEWS}.${COUNT}`, Math.min(desired.approvals, MAX_APPROVALS)),
      ...Object.fromEntries(REVIEW_SWITCHES.map((name) => [`${REVIEWS}.${name}`, true])),
    }),
    ...(!enforced.status && checksAsSettings(RULESET_CHECKS, withStatus(checksIn(current, RULESET_CHECKS), source))),
  };
}

export async function writeOwnRuleset(api: RepositoryApi, branch: string, wanted: ProtectionSettings): Promise<void> {
  const { http, route } = api;
  const existing = await fetchOwnRuleset(api, branch);
  const path = existing ? `${route}/rulesets/${numberAt(existing, "id")}` : `${route}/rulesets`;
  const added = wanted.ruleset ? [] : addedRules(listAt(existing, "rules")).map((rule) => textAt(rule, "type"));
  // A backup does not hold them, so nothing could bring them back.
  if (added.length > 0) {
    throw new ForgeError(
      `The ruleset "${ownRulesetName(branch)}" was not deleted, since someone has added rules to it: ${added.join(", ")}. Move them to another ruleset or remove them, and restore again.`,
    );
  }
  if (!wanted.ruleset) return void (existing && (await http.send("DELETE", path)));
  await http.send(existing ? "PUT" : "POST", path, {
    name: ownRulesetName(branch),
    target: "branch",
    enforcement: wanted["ruleset.enforcement"],
    conditions: {
      ref_name: { include: listSetting(wanted, "ruleset.include"), exclude: listSetting(wanted, "ruleset.exclude") },
    },
    bypass_actors: listSetting(wanted, RULESET_BYPASS).map((actor) => {
      const [actor_type, id, bypass_mode] = actor.split(" ");
      return { actor_type, actor_id: id === "any" ? null : Number(id), bypass_mode };
    }),
    rules: rulesBody(wanted, listAt(existing, "rules")),
  });
}

function addedRules(rules: readonly unknown[]): unknown[] {
  const ownTypes = [...PLAIN_RULES, "pull_request", "required_status_checks"];
  return rules.filter((rule) => !ownTypes.includes(textAt(rule, "type") ?? ""));
}

/** PUT replaces all rules, so what someone has added to the ruleset, such as a merge queue, is sent again. */
function rulesBody(wanted: ProtectionSettings, existing: readonly unknown[]): unknown[] {
  const rule = (type: string, defaults: object, own: object) => {
    const [before] = parametersOf(existing, type);
    return { type, parameters: { ...defaults, ...(isRecord(before) && before), ...own } };
  };
  const reviews = rule(
    "pull_request",
    { require_code_owner_review: false, required_review_thread_resolution: false },
    Object.fromEntries([COUNT, ...REVIEW_SWITCHES].map((name) => [name, wanted[`${REVIEWS}.${name}`]])),
  );
  const required = checksIn(wanted, RULESET_CHECKS).map(({ context, app }) => ({
    context,
    ...(app !== null && { integration_id: app }),
  }));
  const checks = rule(
    "required_status_checks",
    { strict_required_status_checks_policy: false },
    { required_status_checks: required },
  );
  return [
    ...addedRules(existing),
    ...PLAIN_RULES.filter((type) => wanted[`ruleset.${type}`]).map((type) => ({ type })),
    ...(wanted[REVIEWS] ? [reviews] : []),
    ...(required.length > 0 ? [checks] : []),
  ];
}
