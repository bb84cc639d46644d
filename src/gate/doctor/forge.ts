import { isSameLogin } from "../../adapters/forges/approval.js";
import { hasStatus } from "../../adapters/forges/errors.js";
import type { Forge } from "../../adapters/forges/forge.js";
import { tokenVariablesOf } from "../../adapters/forges/names.js";
import type { Policy } from "../../core/policy/policy.js";
import { listSome } from "../../util/text.js";
import { type ProtectionOptions, planPolicy } from "../protect/plan.js";
import { type DiagnosisResult, ok, problem, skipped, warning } from "./diagnosis.js";

export async function examineToken(forge: Forge, policy: Policy | null): Promise<DiagnosisResult> {
  const { kind, slug } = forge.location;
  if (!forge.hasToken) {
    const text = `There is no token. Set ${tokenVariablesOf(kind)}`;
    return policy ? problem(`${text}.`) : skipped(`${text} to review, merge and audit.`);
  }
  const login = await forge.accounts.ownLogin().catch((error: unknown) => {
    // A Gitea token without read:user can still do all but review.
    if (hasStatus(error, 403)) return null;
    throw error;
  });
  const right = await forge.accounts.ownAccess();
  // A token's scopes can be narrower than its account's rights, and this is the one that every command needs.
  await forge.closedPulls()[Symbol.asyncIterator]().next();
  if (login === null)
    return warning("The forge will not say whose token it is. To review with it, let it read its user.");
  const isIn = (logins: readonly string[] = []) => logins.some((listed) => isSameLogin(listed, login));
  const counts = isIn(policy?.reviewers) || isIn(policy?.maintainers) ? "counts" : "does not count";
  const role = policy ? ` Its approval ${counts}.` : "";
  if (right === null) return ok(`${login} can read ${slug}. The forge does not say whether it can write.${role}`);
  if (right === "admin" || right === "write") return ok(`${login}, with ${right} access.${role}`);
  const text = `${login} can only read ${slug}. To review and merge, give it write access.`;
  return isIn(policy?.reviewers) ? problem(text) : warning(text);
}

export async function examineReviewers(forge: Forge, { reviewers, maintainers }: Policy): Promise<DiagnosisResult> {
  const listed = [...new Set([...reviewers, ...maintainers])];
  const rights = await Promise.all(listed.map((login) => forge.accounts.accessOf(login)));
  const lacking = listed.filter((_, at) => rights[at] === "none" || rights[at] === "read");
  if (lacking.length > 0) {
    return problem(`No write access, which approving needs: ${listSome(lacking)}. Grant it, or correct the policy.`);
  }
  const seen = listed.filter((_, at) => rights[at] !== null);
  return seen.length > 0 ? ok(`${listSome(seen)} can approve.`) : skipped("This token cannot see their rights.");
}

export async function examineProtection(
  forge: Forge,
  policy: Policy,
  options: ProtectionOptions,
): Promise<DiagnosisResult> {
  try {
    const { rules, notes } = await planPolicy(forge, policy, options);
    const lax = rules
      .filter(({ changes }) => changes.length > 0)
      .map(({ name, current, changes }) => {
        const settings = listSome(
          changes.map(({ setting }) => setting),
          4,
        );
        return current.protected ? `${name} is laxer than the policy in ${settings}.` : `${name} is not protected.`;
      });
    if (lax.length > 0) return problem(`${lax.join(" ")} Run \`invariants protect apply\`.`);
    const outranked = await Promise.all(rules.map(({ name }) => forge.protection.outranked?.(name)));
    if (outranked.some(Boolean)) return problem(outranked.filter(Boolean).join("\n"));
    return ok([`${listSome(rules.map(({ name }) => name))}: as the policy asks.`, ...notes].join("\n"));
  } catch (error) {
    if (hasStatus(error, 402)) return warning(error.message);
    if (hasStatus(error, 403))
      return warning("Not checked: only an admin's token can see it. With one, run `invariants protect show`.");
    throw error;
  }
}
