// Judges a pull request's head by the rules of its base branch. Nothing here writes to the forge.

import { once } from "node:events";
import type { PinnedPull } from "../../adapters/forges/forge.js";
import { check } from "../../check/check.js";
import type { CheckOptions } from "../../check/options.js";
import { policyAt } from "../../core/policy/load.js";
import type { Policy } from "../../core/policy/policy.js";
import { isInRulesFolder } from "../../core/policy/rules.js";
import { exitCodeOf, isUndecided } from "../../core/report/outcome.js";
import type { Report, Result } from "../../core/report/report.js";
import { SPEC_PATH } from "../../core/spec/spec.js";
import { InvalidFileError, UserError } from "../../util/errors.js";
import { mergeBases } from "../../util/git/changes.js";
import { GitError } from "../../util/git/git.js";
import { errorsInRules } from "../rule-changes/errors.js";
import { type ProposedRuleChanges, proposedRuleChanges } from "../rule-changes/proposed.js";
import { altersRules, type RuleChanges } from "../rule-changes/rule-changes.js";
import { type CheckedHead, checkHeadAndMerge } from "./check-head.js";
import type { ReviewClone } from "./fetch.js";
import { hasSpec, type ModelCheckOptions } from "./merged-commit.js";
import type { ReviewOutcome } from "./outcome.js";
import type { Dispute, SecondOpinion } from "./second-opinion.js";

export type JudgeOptions = ModelCheckOptions & {
  /** The time limit for the whole check, in seconds. After it, the review is undecided. */
  reviewTimeout?: number;
  dispute?: Dispute;
};

interface PullRuleChanges extends Pick<RuleChanges, "files" | "ignores"> {
  /** Why the spec, the baseline or the policy could no longer be used once it is merged. */
  problem: string | null;
  /** Whether they were all accepted on the covered branch that the pull request comes from. */
  isAccepted?: boolean;
}

export interface PullCheck {
  outcome: ReviewOutcome;
  /** A plain-text explanation, for an outcome that the report does not explain. */
  reason?: string;
  checked?: CheckedHead;
  changes?: PullRuleChanges;
  /** The base branch's. */
  policy?: Policy | null;
  /** Only in the answer to the author's request. */
  secondOpinion?: SecondOpinion;
}

const DEFAULT_TIMEOUT_S = 1800;

/** `base` is the tip of the base branch. Rejects only when the call is wrong or git fails. */
export async function checkPull(
  clone: ReviewClone,
  pull: PinnedPull,
  base: string,
  options: JudgeOptions,
  wasAccepted?: (changes: RuleChanges) => Promise<boolean>,
): Promise<PullCheck> {
  const { root } = clone;
  const forks = await mergeBases(root, base, pull.head);
  if (forks.length === 0) return undecidedBecause(`This head shares no history with ${pull.base}.`);
  const proposed = await proposedRuleChanges(root, { base, head: pull.head, forks });
  const { merged, touched, files, ignores } = proposed;
  const errorsAt = async (commit: string): Promise<string[]> => (files.length > 0 ? errorsInRules(root, commit) : []);
  const [errors, baseErrors] = await Promise.all([errorsAt(merged), errorsAt(base)]);
  const fixesRules = baseErrors.length > 0 && errors.length === 0;
  const isAccepted = altersRules(proposed) && errors.length === 0 && (await wasAccepted?.(proposed)) === true;
  const found = await checkAgainstBase(clone, pull, base, { ...proposed, fixesRules, isAccepted }, options);

  const hasPassed = found.checked !== undefined && exitCodeOf(found.checked.report) === 0;
  const problems = errors.filter((error) => !baseErrors.includes(error));
  if (hasPassed && files.length > 0 && errors.length === 0)
    problems.push(...(await undecidableRules(root, merged, options)));
  const changes = { files, ignores, isAccepted, problem: problems.join("\n") || null };
  if (changes.problem !== null) return { ...found, outcome: "violations", changes };
  // Branch protection requires the bot's status. If the fix for broken rules stayed undecided, nothing could be merged
  // again.
  const onlyFixesRules = found.outcome === "undecided" && fixesRules && touched.every(isInRulesFolder);
  return { ...found, ...(onlyFixesRules && { outcome: "needs-person" }), changes };
}

async function checkAgainstBase(
  clone: ReviewClone,
  pull: PinnedPull,
  base: string,
  proposed: ProposedRuleChanges & { fixesRules: boolean; isAccepted: boolean },
  options: JudgeOptions,
): Promise<PullCheck> {
  let policy: Policy | null = null;
  try {
    policy = await policyAt(clone.root, base);
    if (!(await hasSpec(clone.root, base))) {
      const reason = `${pull.base} has no ${SPEC_PATH}, so there are no rules to check this change against.`;
      // A pull request is never approved by rules that it adds itself.
      return { outcome: proposed.fixesRules ? "needs-person" : "undecided", reason, policy };
    }
    const found = await withTimeout(options, async (signal) => {
      const head = await checkHeadAndMerge(clone, pull, base, proposed, { ...options, signal });
      const place = { cwd: clone.root, at: proposed.merged, changed: base };
      const isSettled =
        altersRules(proposed) && (await settlesDoubts(head.checked.report, { ...options, ...place, signal }));
      return { ...head, isSettled };
    });
    if (found?.isSettled) {
      const reason = `The rules on ${pull.base} cannot decide this change. It passes under the rules as it changes them.`;
      return { outcome: "needs-person", reason, checked: found.checked, policy };
    }
    if (found)
      return {
        ...found,
        ...outcomeOfReport(found.checked.report, altersRules(proposed) && !proposed.isAccepted, policy),
        policy,
      };
    return {
      ...undecidedBecause("The check ran out of time. The results so far are cached for the next run."),
      policy,
    };
  } catch (error) {
    if (!(error instanceof InvalidFileError)) throw error;
    return { ...undecidedBecause(`The rules on ${pull.base} cannot be read.\n${error.message}`), policy };
  }
}

/**
 * Whether a change that doubts leave undecided passes under its own rules, as one does that adds an alias or an
 * ignore. The base branch's rules would keep it undecided for ever.
 */
async function settlesDoubts(report: Report, underOwnRules: CheckOptions): Promise<boolean> {
  const isDoubted = ({ doubts = [] }: Result) => doubts.some(({ decisive }) => decisive);
  if (exitCodeOf(report) !== 2 || !report.results.filter(isUndecided).every(isDoubted)) return false;
  try {
    return exitCodeOf(await check(underOwnRules)) === 0;
  } catch (error) {
    // Rules that cannot be read are reported as a problem of the change.
    if (error instanceof UserError && !(error instanceof GitError)) return false;
    throw error;
  }
}

/** The exact rules of a commit that cannot be decided on its own files, such as a pattern that does not parse. */
async function undecidableRules(root: string, at: string, { cache, cacheDir, env, signal }: JudgeOptions) {
  const { results } = await check({ cwd: root, at, exactOnly: true, cache, cacheDir, env, signal });
  return results.filter(isUndecided).map(({ id, incomplete, rationale }) => `${id}: ${incomplete ?? rationale}`);
}

function undecidedBecause(reason: string): PullCheck {
  return { outcome: "undecided", reason };
}

function outcomeOfReport(report: Report, changesRules: boolean, policy: Policy | null): PullCheck {
  const code = exitCodeOf(report);
  if (code === 1) return { outcome: "violations" };
  if (code === 2) return { outcome: "undecided" };
  const musts = report.results.filter(({ kind }) => kind === "must");
  if (musts.length > 0 && musts.every(({ skipped_because }) => skipped_because === "exact-only")) {
    return undecidedBecause("Every invariant needs a model, so --exact-only left nothing to check.");
  }
  return { outcome: changesRules && policy?.maintainers.length ? "needs-person" : "clean" };
}

/** Null when time ran out. It does not wait for a backend that ignores its signal. */
async function withTimeout<T>(options: JudgeOptions, work: (signal: AbortSignal) => Promise<T>): Promise<T | null> {
  options.signal?.throwIfAborted();
  const stop = new AbortController();
  const abort = () => stop.abort();
  const timer = setTimeout(abort, (options.reviewTimeout ?? DEFAULT_TIMEOUT_S) * 1000);
  options.signal?.addEventListener("abort", abort);
  try {
    const stopped = once(stop.signal, "abort").then(() => null);
    const result = await Promise.race([work(stop.signal), stopped]);
    options.signal?.throwIfAborted();
    return result;
  } catch (error) {
    options.signal?.throwIfAborted();
    if (stop.signal.aborted) return null;
    throw error;
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener("abort", abort);
  }
}
