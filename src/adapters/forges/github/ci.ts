import { listAt, numberAt, textAt, textsAt } from "../../../util/json.js";
import type { CiReader } from "../checks.js";
import { type CiCheck, toCheckState } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { newestOfEach, readCommitStatus } from "../common/checks.js";
import { failedActionsLogs } from "../common/job-logs.js";
import { allOf, linkedPages } from "../common/paging.js";
import { unlessAbsent, unlessHidden } from "../errors.js";
import { readCiSummaries } from "./ci-summaries.js";

const PASSING = ["success", "neutral", "skipped"];
const FAILING = ["failure", "timed_out", "cancelled", "startup_failure", "stale"];

export function githubCi(api: RepositoryApi): CiReader {
  return {
    checks: (commit) => readChecks(api, commit),
    summaries: () => readCiSummaries(api),
    requiredChecks: (branch) => readRequiredChecks(api, branch),
    requiresByGlob: false,
    failedJobLogs: (ci) => failedActionsLogs(api, ci),
  };
}

async function readChecks({ http, route }: RepositoryApi, commit: string): Promise<CiCheck[]> {
  const list = (path: string, field: string, query = {}) => allOf(linkedPages(http, `${route}/${path}`, query, field));
  const [statuses, runs, workflows] = await Promise.all([
    list(`commits/${commit}/status`, "statuses"),
    unlessAbsent(list(`commits/${commit}/check-runs`, "check_runs")),
    unlessHidden(list("actions/runs", "workflow_runs", { head_sha: commit })),
  ]);
  // Re-running a workflow leaves the check runs of the earlier run on the commit.
  const current = newestOfEach(workflows ?? [], (run) => `${numberAt(run, "workflow_id")} ${textAt(run, "event")}`);
  const suiteOf = (workflow: unknown) => numberAt(workflow, "check_suite_id");
  const replaced = new Set(
    (workflows ?? []).filter((workflow) => !current.includes(workflow)).flatMap((workflow) => suiteOf(workflow) ?? []),
  );
  const jobs = newestOfEach(
    (runs ?? []).filter((run) => !replaced.has(numberAt(run, "check_suite.id") ?? -1)),
    (run) => `${numberAt(run, "check_suite.id")} ${textAt(run, "name")}`,
  );
  // A job that waits for another has no check run yet, and a workflow that could not start never has one.
  const unexplained = current.filter((workflow) => {
    const { state } = readCheckRun(workflow);
    const own = jobs.filter((job) => numberAt(job, "check_suite.id") === suiteOf(workflow));
    return state !== "passed" && !own.some((job) => readCheckRun(job).state === state);
  });
  return [
    ...newestOfEach(statuses, (item) => textAt(item, "context")).map(readCommitStatus),
    ...[...jobs, ...unexplained].map(readCheckRun),
  ];
}

/** A check run, or a run of a workflow. */
function readCheckRun(run: unknown): CiCheck {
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

/** Branch protection and rulesets both name checks. Either can be read without being an admin. */
async function readRequiredChecks({ http, route }: RepositoryApi, branch: string): Promise<string[] | null> {
  const name = encodeURIComponent(branch);
  const [branchInfo, rules] = await Promise.all([
    unlessHidden(http.get(`${route}/branches/${name}`)),
    unlessHidden(allOf(linkedPages(http, `${route}/rules/branches/${name}`))),
  ]);
  if (branchInfo === null) return null;
  const place = "protection.required_status_checks";
  const names = [
    ...listAt(branchInfo, `${place}.contexts`).filter((context) => typeof context === "string"),
    ...textsAt(branchInfo, `${place}.checks`, "context"),
    ...(rules ?? []).flatMap((rule) => textsAt(rule, "parameters.required_status_checks", "context")),
  ];
  return [...new Set(names)];
}
