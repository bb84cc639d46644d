import { UserError } from "../base/errors.js";
import type { Project } from "../check/project.js";
import { rulesIn } from "../check/rules.js";
import { git, nulSeparated } from "../git/git.js";
import { policyAt } from "../policy/load.js";
import { isInRulesFolder, matchRules, RULES_FOLDER } from "../policy/rules.js";
import { readScope, resolveScope } from "../scope/scope.js";
import type { Snapshot } from "../scope/snapshot.js";
import { findIgnores, type Ignore } from "../suppress/ignores.js";
import { addedIgnores } from "../suppress/trust.js";

/** What a pull request does to the rules that it is judged by. */
export interface RuleChanges {
  files: string[];
  ignores: Ignore[];
  /** Why the spec, the baseline or the policy could no longer be read once it is merged. */
  problem: string | null;
}

/** The paths that differ from any merge base. With several, a change can hide from one of them. */
export async function changedPaths(root: string, mergeBases: readonly string[], head: string): Promise<string[]> {
  const lists = await Promise.all(
    mergeBases.map((base) =>
      git(root, ["diff-tree", "-r", "-z", "--name-only", "--no-renames", "--ignore-submodules=none", base, head]),
    ),
  );
  return [...new Set(lists.flatMap(nulSeparated))];
}

export async function ruleChangesOf(project: Project, head: string, changed: readonly string[]): Promise<RuleChanges> {
  const { snapshot, trusted, spec } = project;
  const isRule = matchRules(spec);
  const linked = linkedRuleFiles(trusted, [[`${RULES_FOLDER}/**`], ...spec.invariants.map(({ context }) => context)]);
  const files = changed.filter((path) => isRule(path) || linked.has(path));

  const ids = new Set(spec.invariants.map(({ id }) => id.toLowerCase()));
  const present = changed.filter((path) => snapshot.kindOf(path) && !isInRulesFolder(path));
  const written = readScope(snapshot, present)
    .files.flatMap(findIgnores)
    .filter(({ id, reason }) => reason !== "" && ids.has(id.toLowerCase()));
  return {
    files,
    ignores: addedIgnores(written, snapshot, trusted),
    problem: files.length > 0 ? await problemInRules(project, head) : null,
  };
}

/** A rule file may be a link, and then editing what it points to edits the rules. */
function linkedRuleFiles(trusted: Snapshot, globLists: readonly string[][]): Set<string> {
  const lists = globLists.filter((globs) => globs.length > 0);
  return new Set(lists.flatMap((globs) => resolveScope(trusted, globs, []).paths));
}

async function problemInRules({ root, snapshot, files }: Project, head: string): Promise<string | null> {
  try {
    await Promise.all([rulesIn(snapshot, head.slice(0, 10), files), policyAt(root, head)]);
    return null;
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
}
