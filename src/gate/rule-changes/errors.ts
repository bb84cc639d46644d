// A change is checked against the old rules, so it could introduce new ones under which no later check or audit can
// pass.

import { locateRules, rulesIn } from "../../check/rules.js";
import { policyAt } from "../../core/policy/load.js";
import { POLICY_PATH } from "../../core/policy/policy.js";
import { commitSnapshot } from "../../core/scope/committed.js";
import { resolveScope } from "../../core/scope/scope.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { SPEC_PATH, type Spec } from "../../core/spec/spec.js";
import { InvalidFileError, UserError } from "../../util/errors.js";
import { GitError } from "../../util/git/git.js";
import { findCommit } from "../../util/git/repository.js";
import { shortId } from "../../util/git/short-id.js";
import { listSome } from "../../util/text.js";

/**
 * Why the rules at a commit cannot be used. The messages leave out the commit's id, so that two commits' errors
 * compare.
 */
export async function errorsInRules(root: string, commit: string): Promise<string[]> {
  return (await Promise.all([errorsInSpec(root, commit), errorsInPolicy(root, commit)])).flat();
}

/** With any of these, the audit gives no verdict at all. */
export async function errorsInPolicy(root: string, commit: string): Promise<string[]> {
  try {
    const baseline = (await policyAt(root, commit))?.baseline;
    if (baseline === undefined || (await findCommit(root, baseline))) return [];
    return [`${POLICY_PATH}: the baseline ${baseline} is not a commit of this repository.`];
  } catch (error) {
    if (error instanceof InvalidFileError) return [error.message.replaceAll(`${shortId(commit)}:`, "")];
    throw error;
  }
}

async function errorsInSpec(root: string, commit: string): Promise<string[]> {
  const snapshot = await commitSnapshot(root, commit);
  try {
    const rules = await rulesIn(snapshot, "", locateRules({ cwd: root, root, isGit: true }, undefined));
    return rules ? emptyGlobsIn(rules.spec, snapshot) : [`There is no ${SPEC_PATH}.`];
  } catch (error) {
    if (error instanceof UserError && !(error instanceof GitError)) return [error.message];
    throw error;
  }
}

/** A scope or a context that matches no file leaves the invariant undecided on every commit. */
function emptyGlobsIn({ invariants, exclude }: Spec, snapshot: Snapshot): string[] {
  return invariants
    .filter(({ kind, severity }) => kind === "must" && severity === "error")
    .flatMap(({ id, scope, context, check }) => {
      if (resolveScope(snapshot, scope, exclude).paths.length === 0) return [`${id}: its scope matches no file.`];
      const empty = check || context.length === 0 ? [] : resolveScope(snapshot, context, []).emptyGlobs;
      return empty.length > 0 ? [`${id}: its context ${listSome(empty)} matches no file.`] : [];
    });
}
