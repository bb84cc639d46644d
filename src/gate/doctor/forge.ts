import { isSameLogin } from "../../adapters/forges/approval.js";
import { hasStatus, unlessHidden } from "../../adapters/forges/errors.js";
import type { Forge, Pull } from "../../adapters/forges/forge.js";
import { tokenVariablesOf } from "../../adapters/forges/names.js";
import type { Policy } from "../../core/policy/policy.js";
import { listSome } from "../../util/text.js";
import { type ProtectionOptions, planPolicy } from "../protect/plan.js";
import { type DiagnosisResult, ok, problem, skipped, warning } from "./diagnosis.js";

export async function examineToken(forge: Forge, policy: Policy | null): Promise<DiagnosisResult> {
  const account = await examineAccount(forge, policy);
  const { ci, branches } = forge;
  if (!ci.describeLimits || account.state === "problem" || account.state === "skipped") return account;
  const branch = await forge.defaultBranch();
  const tip = branch && (await branches.tip(branch));
  const limits = tip && (await ci.describeLimits(tip));
  return limits ? warning(`${account.text}\n${limits}`) : account;
}

async function examineAccount(forge: Forge, policy: Policy | null): Promise<DiagnosisResult> {
  const { kind, slug } = forge.location;
  if (!forge.hasToken) {
    const text = `There is no token. Set ${tokenVariablesOf(kind)}`;
    return policy ? problem(`${text}.`) : skipped(`${text} to review, merge and audit.`);
  }
  const login = await forge.accounts.ownLogin().catch((error: unknown) => {
    // A token that may not read its own user (read:user on Gitea) can still do everything except review.
    if (hasStatus(error, 403)) return null;
    throw error;
  });
  const access = await forge.accounts.ownAccess();
  // A token's scopes can be narrower than its account's rights, and this is the one that every command needs.
  const closed: Pull[] | undefined = (await forge.closedPulls()[Symbol.asyncIterator]().next()).value;
  // The audit reads only some timelines, so without this a missing scope would first show at a release.
  if (closed?.[0] && forge.retargets && (await unlessHidden(forge.retargets(closed[0]))) === null) {
    return warning("The token may not read timelines, which `merge` and the audit need. Add the scope read:issue.");
  }
  if (login === null)
    return warning("The token may not read its own account. To review with it, grant that permission.");
  const isIn = (logins: readonly string[] = []) => logins.some((listed) => isSameLogin(listed, login));
  const counts = isIn(policy?.reviewers) || isIn(policy?.maintainers) ? "counts" : "does not count";
  const role = policy ? ` Its approval ${counts}.` : "";
  if (access === null) return ok(`${login} can read ${slug}. The forge does not say whether it can write.${role}`);
  if (access === "admin" || access === "write") return ok(`${login}, with ${access} access.${role}`);
  const text = `${login} can only read ${slug}. To review and merge, give it write access.`;
  return isIn(policy?.reviewers) ? problem(text) : warning(text);
}

export async function examineReviewers(forge: Forge, { reviewers, maintainers }: Policy): Promise<DiagnosisResult> {
  const listed = [...new Set([...reviewers, ...maintainers])];
  const accessLevels = await Promise.all(listed.map((login) => forge.accounts.accessOf(login)));
  const lacking = listed.filter((_, at) => accessLevels[at] === "none" || accessLevels[at] === "read");
  if (lacking.length > 0) {
    return problem(`No write access, which approving needs: ${listSome(lacking)}. Grant it, or correct the policy.`);
  }
  const seen = listed.filter((_, at) => accessLevels[at] !== null);
  return seen.length > 0
    ? ok(`${listSome(seen)} can approve.`)
    : skipped("This token cannot see the reviewers' permissions.");
}

export async function examineProtection(
  forge: Forge,
  policy: Policy,
  options: ProtectionOptions,
): Promise<DiagnosisResult> {
  try {
    const { rules, notes, warnings, problems } = await planPolicy(forge, policy, options);
    const tooWeak = rules
      .filter(({ changes }) => changes.length > 0)
      .map(({ name, current, changes }) => {
        const settings = listSome(
          changes.map(({ setting }) => setting),
          4,
        );
        return current.protected || !changes.some(({ setting }) => setting === "protected")
          ? `${name} is less strict than the policy in ${settings}.`
          : `${name} is not protected.`;
      });
    if (tooWeak.length > 0)
      return problem([`${tooWeak.join(" ")} Run \`invariants protect apply\`.`, ...problems, ...warnings].join("\n"));
    const overriddenBy = await Promise.all(rules.map(({ name }) => forge.protection.overriddenBy?.(name)));
    const defeats = [...overriddenBy.filter(Boolean), ...problems];
    if (defeats.length > 0) return problem([...defeats, ...warnings].join("\n"));
    const summary = `${listSome(rules.map(({ name }) => name))}: protected as the policy requires.`;
    return (warnings.length > 0 ? warning : ok)([summary, ...warnings, ...notes].join("\n"));
  } catch (error) {
    if (hasStatus(error, 402)) return warning(error.message);
    if (hasStatus(error, 403))
      return warning("Not checked: this needs an admin's token. With one, run `invariants protect show`.");
    throw error;
  }
}
