import type { Policy } from "./policy.js";

/** One change to the policy file. `was` is null when there was no valid file before. */
export interface PolicyEdit {
  was: Policy | null;
  now: Policy;
}

/**
 * Applies only what an edit changed. The file may also hold an earlier edit that nobody approved, which the
 * reviewers of this one never saw in their diff.
 */
export function applyEdit(policy: Policy, { was, now }: PolicyEdit): Policy {
  if (was === null) return now;
  const value = <K extends keyof Policy>(key: K) => (was[key] === now[key] ? policy[key] : now[key]);
  const list = <T>(of: (version: Policy) => T[], keyOf: (item: T) => string): T[] => {
    const [inForce, before, after] = [policy, was, now].map((version) => new Set(of(version).map(keyOf)));
    const kept = of(policy).filter((item) => !before?.has(keyOf(item)) && !after?.has(keyOf(item)));
    return [...kept, ...of(now).filter((item) => inForce?.has(keyOf(item)) || !before?.has(keyOf(item)))];
  };
  const lower = (login: string) => login.toLowerCase();
  const tags = list((version) => version.tags, String);
  return {
    forge: value("forge"),
    branches: list((version) => version.branches, String),
    reviewers: list((version) => version.reviewers, lower),
    maintainers: list((version) => version.maintainers, lower),
    approvals: value("approvals"),
    tags: tags.length > 0 ? tags : policy.tags,
    requireReport: value("requireReport"),
    baseline: value("baseline"),
    waivers: list(
      (version) => version.waivers,
      (waiver) => waiver.commit,
    ),
  };
}
