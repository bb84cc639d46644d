// The rulesets that a team or its organisation keeps. They are never edited, and what they enforce is not repeated.
import { groupBy } from "../../../util/collections.js";
import { listAt, numberAt, textAt, valueAt } from "../../../util/json.js";
import { STATUS_NAME } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf, linkedPages } from "../common/paging.js";
import { unlessHidden } from "../errors.js";
import type { DesiredProtection } from "../protection.js";
import { isRightCheck, isWrongCheck, type RequiredCheck, type StatusSource } from "./required-status.js";

export const MAX_APPROVALS = 6;
/** An actor who may bypass a ruleset is written as its type, its id and its mode. */
export const ADMIN_ROLE = "RepositoryRole 5";

export interface Ruleset {
  name: string;
  rules: unknown[];
  /** Null when the token may not see them. */
  bypassers: string[] | null;
}

/** The parts of the desired protection that need nothing more. */
export interface Enforced {
  reviews: boolean;
  status: boolean;
  noForcePush: boolean;
}

export function ownRulesetName(branch: string): string {
  return `${STATUS_NAME} (${branch})`;
}

/** The rules that apply to a branch. Disabled rulesets and those that are only evaluated have none. */
export async function activeRules({ http, route }: RepositoryApi, branch: string): Promise<unknown[]> {
  return (await unlessHidden(allOf(linkedPages(http, `${route}/rules/branches/${encodeURIComponent(branch)}`)))) ?? [];
}

export async function readOtherRulesets(api: RepositoryApi, branch: string): Promise<Ruleset[]> {
  const byId = groupBy(await activeRules(api, branch), (rule) => numberAt(rule, "ruleset_id"));
  const all = await Promise.all(
    [...byId].map(async ([id, rules]) => {
      const ruleset = id === null ? null : await unlessHidden(api.http.get(`${api.route}/rulesets/${id}`));
      const isOwn =
        textAt(ruleset, "name") === ownRulesetName(branch) && textAt(ruleset, "source_type") === "Repository";
      return isOwn ? [] : [{ name: textAt(ruleset, "name") ?? String(id), rules, bypassers: bypassersOf(ruleset) }];
    }),
  );
  return all.flat();
}

export function bypassersOf(ruleset: unknown): string[] | null {
  const actors = valueAt(ruleset, "bypass_actors");
  if (!Array.isArray(actors)) return null;
  return actors.map((actor) =>
    [textAt(actor, "actor_type"), numberAt(actor, "actor_id") ?? "any", textAt(actor, "bypass_mode") ?? "always"].join(
      " ",
    ),
  );
}

export function isAdmin(actor: string): boolean {
  return actor.startsWith(`${ADMIN_ROLE} `) || /^(OrganizationAdmin|EnterpriseOwner) /.test(actor);
}

/** As with classic protection, people, teams and Apps that were allowed by name stay allowed, and a whole role does not. */
export function mayBypass(actor: string, { includesAdmins }: DesiredProtection): boolean {
  return isAdmin(actor) ? !includesAdmins : !actor.startsWith("RepositoryRole ");
}

export function parametersOf(rules: readonly unknown[], type: string): unknown[] {
  return rules.filter((rule) => textAt(rule, "type") === type).map((rule) => valueAt(rule, "parameters") ?? {});
}

export function checksOfRules(rules: readonly unknown[]): RequiredCheck[] {
  return parametersOf(rules, "required_status_checks")
    .flatMap((parameters) => listAt(parameters, "required_status_checks"))
    .map((check) => ({ context: textAt(check, "context") ?? "", app: numberAt(check, "integration_id") }));
}

function isBinding({ bypassers }: Ruleset, desired: DesiredProtection): boolean {
  return bypassers?.every((actor) => mayBypass(actor, desired)) ?? !desired.includesAdmins;
}

/** GitHub applies the strictest value that any ruleset has. */
export function enforcedBy(rulesets: readonly Ruleset[], desired: DesiredProtection, source: StatusSource): Enforced {
  const rules = rulesets.filter((ruleset) => isBinding(ruleset, desired)).flatMap(({ rules }) => rules);
  const reviews = parametersOf(rules, "pull_request");
  const approvals = Math.max(-1, ...reviews.map((one) => numberAt(one, "required_approving_review_count") ?? 0));
  const isOn = (name: string) => reviews.some((one) => valueAt(one, name) === true);
  return {
    reviews:
      approvals >= Math.min(desired.approvals, MAX_APPROVALS) &&
      isOn("dismiss_stale_reviews_on_push") &&
      isOn("require_last_push_approval"),
    status: !desired.requiresStatus || checksOfRules(rules).some((check) => isRightCheck(check, source)),
    noForcePush: parametersOf(rules, "non_fast_forward").length > 0,
  };
}

export function describeRuleset(ruleset: Ruleset, branch: string, desired: DesiredProtection): string {
  const { name, rules, bypassers } = ruleset;
  const types = [...new Set(rules.map((rule) => textAt(rule, "type")))].join(", ");
  const who = bypassers === null ? "This token cannot see who" : bypassers.join(", ") || "Nobody";
  const effect = isBinding(ruleset, desired) ? "" : ", so it does not count towards the policy";
  return `The ruleset "${name}" applies to ${branch}, with ${types}. ${who} can bypass it${effect}.`;
}

export function rulesetProblems(rulesets: readonly Ruleset[], source: StatusSource): string[] {
  return rulesets
    .filter(({ rules }) => checksOfRules(rules).some((check) => isWrongCheck(check, source)))
    .map(
      ({ name }) =>
        `The ruleset "${name}" requires "${STATUS_NAME}" from an App that is not the reviewer, so the review's status does not count there. Edit it to accept that check from the reviewer's App, or from any source.`,
    );
}
