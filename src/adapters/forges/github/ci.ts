import { listAt, numberAt, textAt, textsAt } from "../../../util/json.js";
import type { CiCheck, CiReader } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { newestOfEach, readCommitStatus } from "../common/checks.js";
import { failedActionsLogs } from "../common/job-logs.js";
import { allOf, linkedPages } from "../common/paging.js";
import { unlessHidden } from "../errors.js";
import {
  inferHiddenChecks,
  listCheckRuns,
  listJobs,
  noCiAccess,
  ONLY_ACTIONS_ARE_READ,
  readCheckRun,
} from "./check-runs.js";
import { readCiSummaries } from "./ci-summaries.js";
import { activeRules, checksOfRules } from "./rulesets.js";

export function githubCi(api: RepositoryApi): CiReader {
  return {
    checks: (commit, number) => readChecks(api, commit, number),
    summaries: () => readCiSummaries(api),
    describeLimits: async (commit) => ((await listResults(api, commit)).runs ? null : ONLY_ACTIONS_ARE_READ),
    requiredChecks: (branch) => readRequiredChecks(api, branch),
    requiresByGlob: false,
    failedJobLogs: (ci) => failedActionsLogs(api, ci),
  };
}

async function listResults(api: RepositoryApi, commit: string) {
  const { http, route } = api;
  const list = (path: string, field: string, query = {}) => allOf(linkedPages(http, `${route}/${path}`, query, field));
  const [statuses, runs, workflows] = await Promise.all([
    list(`commits/${commit}/status`, "statuses"),
    listCheckRuns(api, commit),
    unlessHidden(list("actions/runs", "workflow_runs", { head_sha: commit })),
  ]);
  if (runs === null && workflows === null) throw noCiAccess();
  return { statuses, runs, workflows };
}

async function readChecks(api: RepositoryApi, commit: string, number?: number): Promise<CiCheck[]> {
  const { statuses, runs, workflows } = await listResults(api, commit);
  // Re-running a workflow leaves the check runs of the earlier run on the commit.
  const current = newestOfEach(workflows ?? [], (run) => `${numberAt(run, "workflow_id")} ${textAt(run, "event")}`);
  const suiteOf = (workflow: unknown) => numberAt(workflow, "check_suite_id");
  const replaced = new Set(
    (workflows ?? []).filter((workflow) => !current.includes(workflow)).flatMap((workflow) => suiteOf(workflow) ?? []),
  );
  const jobs = newestOfEach(
    (runs ?? (await listJobs(api, current))).filter((run) => !replaced.has(numberAt(run, "check_suite.id") ?? -1)),
    (run) => `${numberAt(run, "check_suite.id")} ${textAt(run, "name")}`,
  );
  // A job that waits for another has no check run yet, and a workflow that could not start never has one.
  const unexplained = current.filter((workflow) => {
    const { state } = readCheckRun(workflow);
    const own = jobs.filter((job) => numberAt(job, "check_suite.id") === suiteOf(workflow));
    return state !== "passed" && !own.some((job) => readCheckRun(job).state === state);
  });
  const seen = [
    ...newestOfEach(statuses, (item) => textAt(item, "context")).map(readCommitStatus),
    ...[...jobs, ...unexplained].map(readCheckRun),
  ];
  if (runs !== null || number === undefined) return seen;
  const pull = await api.http.get(`${api.route}/pulls/${number}`);
  return [...seen, ...(await inferHiddenChecks(pull, commit, seen, (branch) => readRequiredChecks(api, branch)))];
}

/** Branch protection and rulesets both name checks. Either can be read without being an admin. */
async function readRequiredChecks(api: RepositoryApi, branch: string): Promise<string[] | null> {
  const [branchInfo, rules] = await Promise.all([
    unlessHidden(api.http.get(`${api.route}/branches/${encodeURIComponent(branch)}`)),
    activeRules(api, branch),
  ]);
  if (branchInfo === null) return null;
  const place = "protection.required_status_checks";
  const names = [
    ...listAt(branchInfo, `${place}.contexts`).filter((context) => typeof context === "string"),
    ...textsAt(branchInfo, `${place}.checks`, "context"),
    ...checksOfRules(rules).map(({ context }) => context),
  ];
  return [...new Set(names)];
}
