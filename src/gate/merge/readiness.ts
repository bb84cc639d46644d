import { summariseCi, withoutRulesJobs } from "../../adapters/forges/checks.js";
import { type Ci, readCi } from "../../adapters/forges/ci.js";
import { ForgeError, hasStatus, unlessAbsent } from "../../adapters/forges/errors.js";
import type { Forge, Review } from "../../adapters/forges/forge.js";
import { parseRecord } from "../../adapters/forges/record.js";
import { UserError } from "../../util/errors.js";
import type { ModelCheckOptions } from "../review/merged-commit.js";
import { type PullWithHead, readApproval } from "./approval.js";
import { type Clone, fetchBranch } from "./clone.js";
import { approvalCondition, type Condition, ciCondition, ciNotes, pullCondition } from "./conditions.js";
import { type ApprovedPull, mergedRulesCondition } from "./merged-rules.js";
import { basePolicy } from "./policy.js";

/** How many older heads are asked for their CI. A repository that has CI shows it on one of the last few pushes. */
const MAX_OLDER_HEADS = 20;

const OVERRULED_JOB_NOTE =
  "The job that checks the rules does not count, since a maintainer has overruled the review. If the forge refuses the merge for it, make that job optional: the review's status covers the same rules.";

export interface ReadinessOptions {
  /** The head that the caller has seen, in lower case and perhaps shortened. Any other fails. */
  head?: string;
  /** Whose approval counts, in place of the policy's reviewers. */
  reviewer?: readonly string[];
  /** A head on which no CI has reported is not ready. */
  requireCi?: boolean;
  /** Leave the approval out. */
  ciOnly?: boolean;
  /** For the check of what would land. The default is the model that the clone's environment names, if any. */
  judge?: ModelCheckOptions;
}

/** Answers that take long to find, and that stay true while a caller polls. */
export class ReadinessCache {
  readonly olderCiByHead = new Map<string, Ci | null>();
  readonly failedOrMetRules = new Map<string, Condition | null>();
}

/** Whether one head of a pull request may be merged. */
export interface MergeReadiness {
  pull: PullWithHead;
  conditions: Condition[];
  /** Null when it was not read. */
  ci: Ci | null;
  notes: string[];
  /** What the rules were checked for. Absent unless the head is approved. */
  approved?: ApprovedPull;
}

export async function readPullWithHead(forge: Forge, number: number): Promise<PullWithHead> {
  const pull = await forge.pull(number).catch((error: unknown) => {
    if (!hasStatus(error, 404)) throw error;
    throw new ForgeError(
      `The forge shows no pull request #${number} in ${forge.location.slug}.\n${error.message}`,
      404,
    );
  });
  const head = (pull.state === "merged" && (await forge.finalHead?.(pull))) || pull.head;
  if (head && pull.base) return { ...pull, head };
  throw new ForgeError(`The forge does not name the head and base of #${number} yet. Try again in a moment.`);
}

/**
 * A condition that cannot be read is `unknown`, and the others are still reported. Rejects only if the pull request
 * itself cannot be read. A caller that polls should keep `cache`.
 */
export async function checkReadiness(
  clone: Clone,
  number: number,
  options: ReadinessOptions = {},
  cache = new ReadinessCache(),
): Promise<MergeReadiness> {
  const { forge } = clone;
  const olderByHead = cache.olderCiByHead;
  const pull = await readPullWithHead(forge, number);
  const first = pullCondition(pull, options);
  if (pull.state !== "open") return { pull, conditions: [first], ci: null, notes: [] };

  const reviews = forge.reviews(pull);
  // Both conditions await this later, and each reports a failure then.
  reviews.catch(() => {});
  const found: Pick<MergeReadiness, "ci" | "notes" | "approved"> = { ci: null, notes: [] };
  const testCi = async () => {
    const ci = await readCi(forge, pull);
    found.ci = ci;
    const hasRun = ci.checks.length + ci.optional.length > 0;
    if (hasRun) return ciCondition(ci, null, options);
    if (!olderByHead.has(pull.head)) olderByHead.set(pull.head, await olderCi(forge, pull, await reviews));
    return ciCondition(ci, olderByHead.get(pull.head) ?? null, options);
  };
  const testApproval = async (): Promise<Condition> => {
    const { reviewer = [] } = options;
    const tip = await fetchBranch(clone, pull.base);
    const { approval, notes, errors } = await readApproval(clone, pull, await reviews, reviewer, tip);
    found.notes = notes;
    if (approval.outcome === "approved" && errors.length === 0) {
      const { reviewers, maintainers } = (await basePolicy(clone, pull.base, tip, reviewer)).policy;
      found.approved = { pull, tip, reviews: await reviews, approval, listed: [...reviewers, ...maintainers] };
    }
    if (errors.length === 0) return approvalCondition(approval, pull.head);
    const reason = `it leaves a policy under which no release could be audited: ${errors.join(" ")}`;
    return { name: "approval", state: "failed", reason };
  };
  const rest = await Promise.all([
    orUnknown("ci", testCi),
    ...(options.ciOnly ? [] : [orUnknown("approval", testApproval)]),
  ]);
  if (found.ci?.state === "failed" && found.approved && isOverruled(found.approved)) {
    const ci = withoutRulesJobs(found.ci, { isGlob: forge.ci.requiresByGlob });
    if (ci.checks.length < found.ci.checks.length) found.notes = [...found.notes, OVERRULED_JOB_NOTE];
    [found.ci, rest[0]] = [ci, ciCondition(ci, null, options)];
  }
  const notes = [...found.notes, ...(found.ci ? ciNotes(found.ci, rest[1]?.state === "met") : [])];
  const { approved } = found;
  const rules = approved && (await orUnknown("rules", () => testRules(clone, approved, options, cache)));
  return { pull, conditions: [first, ...rest, ...(rules ? [rules] : [])], ci: found.ci, notes, approved };
}

/** Whether a maintainer has approved a head in which the bot found violations. */
function isOverruled({ pull, approval: { reviewerStatuses } }: ApprovedPull): boolean {
  return (
    reviewerStatuses.some(({ isMaintainer, state }) => isMaintainer && state === "approved") &&
    reviewerStatuses.some(({ record }) => record?.head === pull.head && record.verdict === "changes-requested")
  );
}

export function judgeOptionsFor({ connectionOptions: { env, signal } }: Clone, { judge }: ReadinessOptions) {
  return { env, signal, ...judge };
}

async function testRules(clone: Clone, approved: ApprovedPull, options: ReadinessOptions, cache: ReadinessCache) {
  const key = [approved.pull.head, approved.tip, ...approved.reviews.map(({ id }) => id)].join();
  const known = cache.failedOrMetRules.get(key);
  if (known !== undefined) return known;
  const condition = await mergedRulesCondition(clone, approved, judgeOptionsFor(clone, options));
  if (condition?.state !== "stale" && condition?.state !== "unknown") cache.failedOrMetRules.set(key, condition);
  return condition;
}

async function orUnknown<T>(name: Condition["name"], test: () => Promise<T>): Promise<T | Condition> {
  try {
    return await test();
  } catch (error) {
    if (error instanceof UserError) return { name, state: "unknown", reason: error.message };
    throw error;
  }
}

/**
 * The CI of an older head, which distinguishes a repository without CI from a head on which CI has not started. Reviews
 * are searched too, since they name heads that a force-push has removed.
 */
async function olderCi(forge: Forge, pull: PullWithHead, reviews: readonly Review[]): Promise<Ci | null> {
  const reviewed = reviews.flatMap(({ body, commit }) => parseRecord(body)?.head ?? commit ?? []).reverse();
  const listed = await forge.pastHeads(pull.number);
  const heads = new Set([...listed.slice(0, MAX_OLDER_HEADS), ...reviewed.slice(0, MAX_OLDER_HEADS)]);
  heads.delete(pull.head);
  const all = await Promise.all(
    [...heads].map(async (head) =>
      summariseCi(head, (await unlessAbsent(forge.ci.checks(head, pull.number))) ?? [], []),
    ),
  );
  return all.find(({ state }) => state !== "none") ?? null;
}
