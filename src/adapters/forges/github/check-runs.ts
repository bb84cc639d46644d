// Check runs, and what stands in for them when the token may not use the Checks API, as no fine-grained token may.
import { numberAt, textAt } from "../../../util/json.js";
import { type CiCheck, toCheckState } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf, linkedPages } from "../common/paging.js";
import { ForgeError, hasStatus, unlessAbsent } from "../errors.js";
import { commitAt } from "../json.js";

const PASSING = ["success", "neutral", "skipped"];
const FAILING = ["failure", "timed_out", "cancelled", "startup_failure", "stale"];
const CANNOT_READ = "This token cannot read check runs, as fine-grained tokens cannot";
const OTHER_TOKENS = "a classic token with the repo scope, or an App's token with the Checks permission";

export const ONLY_ACTIONS_ARE_READ = `${CANNOT_READ}. Jobs of GitHub Actions and commit statuses are read. To see the checks of other Apps, use ${OTHER_TOKENS}.`;

export function noCiAccess(): ForgeError {
  const advice = `Grant it read access to Actions and to commit statuses, or use ${OTHER_TOKENS}.`;
  return new ForgeError(`${CANNOT_READ}, and it cannot read workflow runs either. ${advice}`, 403);
}

/** Null when the token may not read them. */
export async function listCheckRuns({ http, route }: RepositoryApi, commit: string): Promise<unknown[] | null> {
  try {
    const pages = linkedPages(http, `${route}/commits/${commit}/check-runs`, {}, "check_runs");
    return (await unlessAbsent(allOf(pages))) ?? [];
  } catch (error) {
    if (hasStatus(error, 403) && !/asks for a wait/.test(error.message)) return null;
    throw error;
  }
}

/** The jobs of workflow runs, in the shape of the check runs that they are. */
export async function listJobs({ http, route }: RepositoryApi, workflows: readonly unknown[]): Promise<unknown[]> {
  const lists = workflows.map(async (workflow) => {
    const pages = linkedPages(http, `${route}/actions/runs/${numberAt(workflow, "id")}/jobs`, {}, "jobs");
    const check_suite = { id: numberAt(workflow, "check_suite_id") };
    const jobs = (await unlessAbsent(allOf(pages))) ?? [workflow];
    return jobs.map((job) => ({ ...(job as object), check_suite }));
  });
  return (await Promise.all(lists)).flat();
}

/** A check run, a job, or a run of a workflow. */
export function readCheckRun(run: unknown): CiCheck {
  const word = textAt(run, "conclusion") ?? textAt(run, "status") ?? "unknown";
  const output = ["title", "summary", "text"].flatMap((field) => textAt(run, `output.${field}`) ?? []);
  return {
    name: textAt(run, "name") ?? "unnamed",
    state: toCheckState(word, PASSING, FAILING),
    word,
    description: output.join("\n"),
    url: textAt(run, "html_url"),
  };
}

/**
 * What a pull request's merge state shows about the check runs of other Apps. It is `clean` when every check has
 * passed, and `unstable` when one that is not required has not. Any other state hides that.
 */
export async function inferHiddenChecks(
  pull: unknown,
  commit: string,
  seen: readonly CiCheck[],
  requiredOn: (branch: string) => Promise<string[] | null>,
): Promise<CiCheck[]> {
  if (commitAt(pull, "head.sha") !== commit) return [];
  const word = textAt(pull, "mergeable_state") ?? "";
  const check = (name: string, state: CiCheck["state"]) => ({ name, state, word, description: "", url: null });
  const hasCi = seen.some(({ isOwn }) => !isOwn);
  if (!["clean", "has_hooks", "unstable", "unknown"].includes(word)) {
    if (hasCi) return [];
    throw new ForgeError(`${CANNOT_READ}, so it cannot tell whether this head has CI. Use ${OTHER_TOKENS}.`, 403);
  }
  const required = word === "unknown" ? [] : ((await requiredOn(textAt(pull, "base.ref") ?? "")) ?? []);
  const passed = required.filter((name) => !seen.some((one) => one.name === name)).map((name) => check(name, "passed"));
  const isExplained = seen.some(({ state, isOwn }) => state !== "passed" && !isOwn);
  const isInDoubt = (word === "unstable" || word === "unknown") && !isExplained;
  return [...passed, ...(isInDoubt ? [check("checks that this token cannot read", "pending")] : [])];
}
