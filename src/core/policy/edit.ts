import type { Policy } from "./policy.js";

/** One change to the policy file. `before` is null when there was no valid file. */
export interface PolicyEdit {
  before: Policy | null;
  after: Policy;
}

/**
 * Applies only what an edit changed. The file may also hold an earlier edit that nobody approved, which the
 * reviewers of this one never saw in their diff.
 */
export function applyEdit(policy: Policy, { before, after }: PolicyEdit): Policy {
  if (before === null) return after;
  const mergeValue = <K extends keyof Policy>(key: K) => (before[key] === after[key] ? policy[key] : after[key]);
  const mergeList = <T>(itemsOf: (version: Policy) => T[], keyOf: (item: T) => string): T[] => {
    const [inForce, oldKeys, newKeys] = [policy, before, after].map((version) => new Set(itemsOf(version).map(keyOf)));
    const kept = itemsOf(policy).filter((item) => !oldKeys?.has(keyOf(item)) && !newKeys?.has(keyOf(item)));
    return [...kept, ...itemsOf(after).filter((item) => inForce?.has(keyOf(item)) || !oldKeys?.has(keyOf(item)))];
  };
  const lower = (login: string) => login.toLowerCase();
  const tags = mergeList((version) => version.tags, String);
  const releaseFiles = mergeList((version) => version.releaseFiles ?? [], String);
  return {
    forge: mergeValue("forge"),
    branches: mergeList((version) => version.branches, String),
    reviewers: mergeList((version) => version.reviewers, lower),
    maintainers: mergeList((version) => version.maintainers, lower),
    approvals: mergeValue("approvals"),
    tags: tags.length > 0 ? tags : policy.tags,
    requireReport: mergeValue("requireReport"),
    baseline: mergeValue("baseline"),
    waivers: mergeList(
      (version) => version.waivers,
      (waiver) => waiver.commit,
    ),
    releaseFiles: releaseFiles.length > 0 ? releaseFiles : undefined,
    acceptCherryPicks: mergeValue("acceptCherryPicks"),
    acceptBranchUpdates: mergeValue("acceptBranchUpdates"),
  };
}
