import { resolve } from "node:path";
import { connectForge } from "../../adapters/forges/connect.js";
import { ForgeError } from "../../adapters/forges/errors.js";
import type { Forge } from "../../adapters/forges/forge.js";
import { defaultRemote } from "../../adapters/forges/remote.js";
import { PolicyHistory, type PolicyOrigin } from "../../core/policy/history.js";
import { defaultPolicy, matchesRef, POLICY_PATH, type Policy } from "../../core/policy/policy.js";
import { sum } from "../../util/collections.js";
import { UserError } from "../../util/errors.js";
import { repositoryRoot } from "../../util/git/clone.js";
import { redact } from "../../util/secrets.js";
import { listSome } from "../../util/text.js";
import { markCherryPicks } from "./cherry-picks.js";
import { auditOutcomeOf, type Decision, decide } from "./decide.js";
import { formerAccountNotes } from "./former-accounts.js";
import {
  type GatedHistory,
  type GatedHistorySources,
  openGatedHistory,
  requireEffectivePolicy,
} from "./gated-history.js";
import type { AuditOptions } from "./options.js";
import { earlierRanges, previousRelease, type ReleaseHistory, type ReleaseRange, rangeSince } from "./range.js";
import { releasedTags } from "./releases.js";
import type { AuditReport, TreeVerdict } from "./report.js";
import { type AuditTarget, resolveTarget } from "./target.js";
import { loadCommitsInto } from "./verify-attribution.js";

/**
 * A release whose own commits are clean may still have needed a bypass, because of an earlier one. So earlier releases
 * are audited again until this many in a row, or this many commits, are found clean.
 */
const CLEAN_STREAK = { releases: 10, commits: 500 };

/**
 * Proves that everything between two releases was reviewed. A failed request gives a report whose `outcome` is
 * "unknown". Rejects with a `UserError` when the call, the clone or the policy is wrong.
 */
export async function audit(options: AuditOptions = {}): Promise<AuditReport> {
  const { sources, target, origin } = await prepare(options);
  const { root, forge } = sources;
  try {
    const gated = await openGatedHistory(sources, target.commit, origin);
    const decision = await auditRanges(sources, gated, target, options);
    const needsTreeCheck =
      options.report !== undefined || options.check || options.strict || gated.policy.requireReport;
    const tree = needsTreeCheck
      ? await (await import("./tree-verdict.js")).verifyTree(root, target.commit, options)
      : undefined;
    if (origin.adoption === null && !options.reviewers?.length) {
      decision.notes.push(`${POLICY_PATH} is not committed yet, so the file on disk was used.`);
    }
    return reportOf(forge, target, decision, tree, options);
  } catch (error) {
    if (!(error instanceof ForgeError)) throw error;
    const rows = { pulls: [], direct_pushes: [], unknown_commits: [], waivers: [], exempt: [] };
    const emptyDecision = {
      ...rows,
      rangeCount: 0,
      from: options.from ?? null,
      commits: 0,
      errors: [error.message],
      notes: [],
    };
    return reportOf(forge, target, emptyDecision, undefined, options);
  }
}

/** The policy that is in force at the commit to release: the first one, with those edits that passed the audit. */
export async function policyInForce(options: AuditOptions = {}): Promise<Policy> {
  const { sources, target, origin } = await prepare(options);
  return requireEffectivePolicy(sources, target.commit, origin);
}

async function prepare(
  options: AuditOptions,
): Promise<{ sources: GatedHistorySources; target: AuditTarget; origin: PolicyOrigin }> {
  const root = await repositoryRoot(resolve(options.cwd ?? "."));
  const [target, remote] = await Promise.all([resolveTarget(root, options), options.remote ?? defaultRemote(root)]);
  const history = new PolicyHistory(root);
  const origin = await originOf(history, target, remote, options);
  const versions = await history.versionsOf(origin.trunk ?? target.commit);
  // The oldest policy that names a forge decides, so that a later edit cannot choose which token is sent.
  const kind = origin.first.forge ?? versions.find(({ policy }) => policy?.forge)?.policy?.forge;
  const forge = await connectForge(root, { ...options, remote: remote ?? undefined }, kind);
  return { sources: { root, remote, forge, history, options }, target, origin };
}

async function originOf(
  history: PolicyHistory,
  target: AuditTarget,
  remote: string | null,
  options: AuditOptions,
): Promise<PolicyOrigin> {
  const policyError = (await history.versionsOf(target.commit)).at(-1)?.problem;
  if (policyError) throw policyError;
  const origin = await history.origin(target.commit, remote);
  if (origin) return origin;
  if (options.reviewers?.some((login) => login.trim())) return { first: defaultPolicy(), adoption: null, trunk: null };
  throw new UserError(`No reviewers are configured. Pass --reviewer NAME, or list "reviewers" in ${POLICY_PATH}.`);
}

async function auditRanges(
  sources: GatedHistorySources,
  gated: GatedHistory,
  target: AuditTarget,
  options: AuditOptions,
): Promise<Decision> {
  const { root, remote, forge } = sources;
  const { graph, policy } = gated;
  const { commit, from } = target;
  if (from) await loadCommitsInto(graph, root, [from.commit]);
  if (from && from.commit !== commit && graph.reaches(from.commit, commit)) {
    throw new UserError(`--from ${from.name} comes after ${target.name}, so the range is empty. Swap them.`);
  }
  const tags = from ? [] : await releasedTags(root, options.releasedTo ?? remote, forge);
  const releases = tags.filter(({ name }) => matchesRef(policy.tags, name));
  const history: ReleaseHistory = { graph, releases, baseline: policy.baseline, adoption: gated.adoption };
  const ranges: [ReleaseRange, ...ReleaseRange[]] = [
    rangeSince(history, commit, from ?? previousRelease(history, commit, target.tag)),
  ];
  const earlier = earlierRanges(from ? { ...history, adoption: null } : history, ranges[0]);

  let decision: Decision | undefined;
  for (;;) {
    const hasGrown = addEarlierRanges(ranges, decision?.rangeCount ?? 1, earlier);
    if (decision && !hasGrown) return decision;
    const found = await gated.changesIn(new Set(ranges.flatMap(({ commits }) => [...commits])));
    const changes = policy.acceptCherryPicks ? await markCherryPicks(sources, gated, found) : found;
    decision = decide({ ...gated, ranges, changes, commitUrl: forge.commitUrl });
    decision.notes.push(...formerAccountNotes(gated.formerAccounts, policy));
    if (decision.from === null && tags.length > 0 && releases.length === 0) {
      const names = listSome(tags.map(({ name }) => name).reverse(), 3);
      decision.notes.push(
        `No tag (${names}) matches ${JSON.stringify(policy.tags)}, so all history was audited. Pass --from, or set "tags" in ${POLICY_PATH}.`,
      );
    }
  }
}

/** Adds earlier ranges until those from index `start` are enough for `CLEAN_STREAK`. Returns whether it added any. */
function addEarlierRanges(ranges: ReleaseRange[], start: number, earlier: Iterator<ReleaseRange>): boolean {
  const before = ranges.length;
  for (;;) {
    const streak = ranges.slice(start);
    if (streak.length >= CLEAN_STREAK.releases || sum(streak, ({ commits }) => commits.size) >= CLEAN_STREAK.commits)
      break;
    const next = earlier.next();
    if (next.done) break;
    ranges.push(next.value);
  }
  return ranges.length > before;
}

function reportOf(
  { location }: Forge,
  target: AuditTarget,
  { rangeCount: _, from, commits, errors, notes, ...rows }: Decision,
  tree: TreeVerdict | undefined,
  { env = process.env }: AuditOptions,
): AuditReport {
  const outcome = auditOutcomeOf({ ...rows, errors, report: tree });
  return {
    version: 1,
    passed: outcome === "pass",
    outcome,
    repository: location.slug,
    forge: location.kind,
    from,
    to: target.name,
    ...(target.tag !== undefined && { tag: target.tag }),
    commit: target.commit,
    commits,
    ...rows,
    ...(tree && { report: tree }),
    errors: errors.map((error) => redact(error, env)),
    notes,
  };
}
