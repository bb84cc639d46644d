// A change that is judged by the old rules may leave new ones under which no later check or audit can pass.
import { UserError } from "../base/errors.js";
import { listSome } from "../base/words.js";
import { locateRules, rulesIn } from "../check/rules.js";
import { findCommit } from "../git/repository.js";
import { policyAt } from "../policy/load.js";
import { POLICY_PATH } from "../policy/policy.js";
import { commitSnapshot } from "../scope/committed.js";
import { resolveScope } from "../scope/scope.js";
import type { Snapshot } from "../scope/snapshot.js";
import { SPEC_PATH, type Spec } from "../spec/spec.js";

/** Why the rules at a commit cannot be used, in words that do not depend on the commit. */
export async function flawsInRules(root: string, commit: string): Promise<string[]> {
  const snapshot = await commitSnapshot(root, commit);
  const ofSpec = async () => {
    const rules = await rulesIn(snapshot, "", locateRules({ cwd: root, root, isGit: true }, undefined));
    return rules ? emptyGlobsIn(rules.spec, snapshot) : [`There is no ${SPEC_PATH}.`];
  };
  const ofPolicy = async () => {
    const baseline = (await policyAt(root, commit))?.baseline;
    if (baseline === undefined || (await findCommit(root, baseline))) return [];
    return [`${POLICY_PATH}: the baseline ${baseline} is no commit of this repository.`];
  };
  const told = (error: unknown) => {
    if (error instanceof UserError) return [error.message.replaceAll(`${commit.slice(0, 10)}:`, "")];
    throw error;
  };
  return (await Promise.all([ofSpec().catch(told), ofPolicy().catch(told)])).flat();
}

/** Either leaves an invariant undecided on every head. */
function emptyGlobsIn({ invariants, exclude }: Spec, snapshot: Snapshot): string[] {
  return invariants
    .filter(({ kind, severity }) => kind === "must" && severity === "error")
    .flatMap(({ id, scope, context, check }) => {
      if (resolveScope(snapshot, scope, exclude).paths.length === 0) return [`${id}: its scope matches no file.`];
      const empty = check || context.length === 0 ? [] : resolveScope(snapshot, context, []).emptyGlobs;
      return empty.length > 0 ? [`${id}: its context ${listSome(empty)} matches no file.`] : [];
    });
}
