// The CI results for one commit, in one shape for every forge.
import picomatch from "picomatch";
import { listSome } from "../../util/text.js";
import { isRulesJob } from "./workflow-files.js";

/** The name of the commit status that a review posts. It restates the review, so it is never counted as CI. */
export const STATUS_NAME = "invariants";

export type CheckState = "passed" | "failed" | "pending";

/** A commit status, a check run, a job or a pipeline. Only the latest run of each is kept. */
export interface CiCheck {
  name: string;
  state: CheckState;
  /** The state as the forge spells it, such as `timed_out`. */
  word: string;
  description: string;
  url: string | null;
  /** Our own commit status. A CI job of the same name is not. */
  isOwn?: boolean;
  /** The job is allowed to fail. */
  mayFail?: boolean;
  /** The route, under the repository's, that serves its log as text. */
  logRoute?: string;
}

export interface Ci {
  commit: string;
  /** `none`: nothing has reported and nothing is known to be required. Our own status never counts. */
  state: CheckState | "none";
  /** A clause for people, such as "failed: build, lint". */
  reason: string;
  /**
   * The checks that decide the state: the required ones, if the branch requires any besides `invariants`, and otherwise
   * all that are not allowed to fail.
   */
  checks: CiCheck[];
  /** The checks that do not affect the state. */
  optional: CiCheck[];
  /** Required names that have not reported. */
  missing: string[];
  own: CiCheck | null;
  /** The names of the required checks. Null when the token cannot see them. */
  required: string[] | null;
}

/** Reads CI results. `readCi` combines them into one answer. */
export interface CiReader {
  /** Every check on a commit. With a pull request's number, runs on a test merge of that commit count too. */
  checks(commit: string, number?: number): Promise<CiCheck[]>;
  /**
   * Only where a request or two cover many pull requests: by number, a text that changes when CI starts, fails or ends.
   * It says when to call `checks`, and decides nothing. A pull request that is left out has no news.
   */
  summaries?(pulls: readonly { number: number; head: string }[]): Promise<Map<number, string>>;
  /**
   * Only where some kinds of token cannot read all CI: says what this one misses, or gives null. Rejects if it can read
   * none. Any commit will do.
   */
  describeLimits?(commit: string): Promise<string | null>;
  /** The checks that a branch's protection requires by name. Null when the token cannot see them. */
  requiredChecks(branch: string): Promise<string[] | null>;
  /** Whether those names are globs. */
  requiresByGlob: boolean;
  /** The end of the log of each failed job, by name. Logs are only a help, so one that cannot be read is left out. */
  failedJobLogs(ci: Ci): Promise<Map<string, string>>;
}

/** Gitea takes globs in which a star also matches a slash. The other forges take plain names. */
export function namesCheck(required: string, name: string, { isGlob = false } = {}): boolean {
  if (required === name) return true;
  const flat = (text: string) => text.replaceAll("/", "\u001f");
  // Gitea's check names contain parentheses, as in "ci / test (push)", which its globs match literally.
  const glob = flat(required).replace(/[()|+@]|^!/g, "\\$&");
  return isGlob && glob !== "" && picomatch.isMatch(flat(name), glob, { dot: true });
}

export function summariseCi(
  commit: string,
  reported: readonly CiCheck[],
  required: string[] | null,
  matching: { isGlob?: boolean } = {},
): Ci {
  const others = reported.filter((check) => !check.isOwn);
  const matches = (wanted: string) => (check: CiCheck) => namesCheck(wanted, check.name, matching);
  const named = (required ?? []).filter((wanted) => wanted !== STATUS_NAME);
  const decides = (check: CiCheck) =>
    named.length > 0 ? (required ?? []).some((wanted) => matches(wanted)(check)) : !check.mayFail;
  const checks = others.filter(decides);
  const missing = named.filter((wanted) => !reported.some(matches(wanted)));
  const [state, reason] = overallState(checks, missing, others.length > 0);
  const optional = others.filter((check) => !decides(check));
  return {
    commit,
    state,
    reason,
    checks,
    optional,
    missing,
    own: reported.find(({ isOwn }) => isOwn) ?? null,
    required,
  };
}

/**
 * CI without the failures of the job that checks the rules, for a head whose findings a maintainer has accepted. A job
 * that the branch requires under a name of its own still counts.
 */
export function withoutRulesJobs(ci: Ci, matching: { isGlob?: boolean } = {}): Ci {
  const named = (ci.required ?? []).filter((wanted) => wanted !== STATUS_NAME);
  const isExcused = ({ name, state }: CiCheck) =>
    state === "failed" && isRulesJob(name) && !named.some((wanted) => namesCheck(wanted, name, matching));
  const reported = [...ci.checks, ...ci.optional].map((check) =>
    isExcused(check) ? { ...check, mayFail: true } : check,
  );
  const required = named.length > 0 ? named : ci.required;
  return { ...summariseCi(ci.commit, reported, required, matching), own: ci.own, required: ci.required };
}

function overallState(checks: readonly CiCheck[], missing: readonly string[], hasRun: boolean): [Ci["state"], string] {
  const namesIn = (state: CheckState) => checks.filter((check) => check.state === state).map(({ name }) => name);
  const [failed, pending] = [namesIn("failed"), namesIn("pending")];
  if (failed.length > 0) return ["failed", `failed: ${listSome(failed)}`];
  const waits = [
    ...(pending.length > 0 ? [`not finished: ${listSome(pending)}`] : []),
    ...(missing.length > 0 ? [`required, but not started: ${listSome(missing)}`] : []),
  ];
  if (waits.length > 0) return ["pending", waits.join("; ")];
  if (!hasRun) return ["none", "no CI has reported"];
  return ["passed", checks.length > 0 ? `passed: ${listSome(namesIn("passed"))}` : "only optional jobs ran"];
}

/** A state that is in neither list counts as pending, so it never passes and never withdraws an approval. */
export function toCheckState(word: string, passing: readonly string[], failing: readonly string[]): CheckState {
  if (passing.includes(word)) return "passed";
  return failing.includes(word) ? "failed" : "pending";
}
