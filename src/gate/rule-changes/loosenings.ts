// Finds what in a rule change may let more through. What cannot be proved at least as strict counts as looser.
import { posix } from "node:path";
import { locateRules, rulesIn } from "../../check/rules.js";
import { policyAt } from "../../core/policy/load.js";
import { POLICY_PATH, type Policy } from "../../core/policy/policy.js";
import { isInRulesFolder } from "../../core/policy/rules.js";
import { commitSnapshot } from "../../core/scope/committed.js";
import { matchGlobs } from "../../core/scope/globs.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import type { Spec } from "../../core/spec/spec.js";
import { mergeBases } from "../../util/git/changes.js";
import { shortId } from "../../util/git/short-id.js";
import {
  anyValue,
  baselineLoosenings,
  looserKeys,
  matchesMore,
  specLoosenings,
  staysOff,
  staysOn,
} from "./looser-spec.js";
import { proposedRuleChanges } from "./proposed.js";

/** What merging `head` into `base` would loosen, as phrases such as "removes A-1". Rejects if the rules are invalid. */
export async function looseningsOf(root: string, base: string, head: string): Promise<string[]> {
  const forks = await mergeBases(root, base, head);
  const { merged, files, ignores } = await proposedRuleChanges(root, { base, head, forks });
  const starts = merged === head ? forks : [base];
  const edits = await Promise.all(starts.map((start) => looserFiles(root, start, merged, files)));
  return [...new Set([...edits.flat(), ...ignores.map(({ id, path }) => `ignores ${id} in ${path}`)])];
}

async function looserFiles(root: string, from: string, to: string, files: readonly string[]): Promise<string[]> {
  const places = locateRules({ cwd: root, root, isGit: true }, undefined);
  const snapshots = await Promise.all([commitSnapshot(root, from), commitSnapshot(root, to)]);
  const [before, after] = await Promise.all(snapshots.map((snapshot) => rulesIn(snapshot, "", places)));
  if (!before || !after) return ["adds or removes the spec"];

  const compared = [places.spec.path, places.baseline.path].flatMap((path) =>
    snapshots.flatMap((snapshot) => [path, path && snapshot.realPath(path)]),
  );
  const isContext = matchContext(before.spec, snapshots[0]);
  const isHarmless = (path: string) =>
    !isContext(path) && (path === POLICY_PATH || compared.includes(path) || isDocumentation(path));
  return [
    ...(files.includes(POLICY_PATH) ? policyLoosenings(await policyAt(root, from), await policyAt(root, to)) : []),
    ...specLoosenings(before.spec, after.spec),
    ...baselineLoosenings(before.spec, before.baseline, after.baseline),
    ...files.filter((path) => !isHarmless(path)).map((path) => `edits ${path}`),
  ];
}

/** The files that a model reads along with a rule, and those that they link to. */
function matchContext({ invariants }: Spec, snapshot: Snapshot): (path: string) => boolean {
  const contexts = invariants.map(({ context }) => matchGlobs(context));
  const isNamed = (path: string) => contexts.some((matches) => matches(path));
  const targets = snapshot.linksAndSubmodules.flatMap((name) => snapshot.realPath(name) ?? []);
  return (path) => isNamed(path) || targets.some((target) => `${path}/`.startsWith(`${target}/`));
}

/** Files in the rules folder that no check reads. */
function isDocumentation(path: string): boolean {
  return isInRulesFolder(path) && /\.(md|schema\.json)$/.test(posix.basename(path));
}

export function policyLoosenings(before: Policy | null, after: Policy | null): string[] {
  if (!before || !after) return [`${after ? "adds" : "removes"} the gate policy`];
  const keys = looserKeys(before, after, {
    approvals: (old, now) => now >= old,
    requireReport: staysOn,
    waivers: anyValue,
    releaseFiles: (old, now) => matchesMore(now, old),
    acceptCherryPicks: staysOff,
    acceptBranchUpdates: staysOff,
  });
  const waived = after.waivers.filter(({ commit }) => !before.waivers.some((old) => old.commit === commit));
  const written = (key: string) => key.replace("branches", "branch").replace(/[A-Z]/g, "_$&").toLowerCase();
  return [
    ...waived.map(({ commit }) => `waives ${shortId(commit)}`),
    ...keys.map((key) => `changes "${written(key)}" in the gate policy`),
  ];
}
