import { listAt, numberAt, textAt } from "../../../util/json.js";
import type { Ci } from "../checks.js";
import type { RepositoryApi } from "./api.js";

const MAX_JOBS = 4;

interface Job {
  name: string;
  /** The route, under the repository's, that serves the job's log. */
  logRoute: string;
}

/** The end of each job's log, by job name. A log that cannot be downloaded is left out. */
export async function readJobLogs({ http, route }: RepositoryApi, jobs: readonly Job[]): Promise<Map<string, string>> {
  const logs = new Map<string, string>();
  for (const { name, logRoute } of jobs.slice(0, MAX_JOBS)) {
    const log = await http.getTextTail(`${route}/${logRoute}`).catch(() => "");
    // Actions goes on to log its clean-up long after the error.
    const error = log.lastIndexOf("##[error]");
    if (log !== "") logs.set(name, error === -1 ? log : log.slice(0, `${log}\n`.indexOf("\n", error)));
  }
  return logs;
}

/** For GitHub Actions, and for Gitea, which copies its routes. */
export async function failedActionsLogs(api: RepositoryApi, { commit }: Ci): Promise<Map<string, string>> {
  return readJobLogs(api, await failedActionsJobs(api, commit).catch(() => []));
}

async function failedActionsJobs({ http, route }: RepositoryApi, commit: string): Promise<Job[]> {
  const failed = (reply: unknown, field: string) =>
    listAt(reply, field).filter((item) => textAt(item, "conclusion") === "failure");
  const runs = failed(await http.get(`${route}/actions/runs`, { head_sha: commit }), "workflow_runs").filter(
    (run) => (textAt(run, "head_sha") ?? commit) === commit,
  );
  const replies = await Promise.all(
    runs.slice(0, MAX_JOBS).map((run) => http.get(`${route}/actions/runs/${numberAt(run, "id")}/jobs`)),
  );
  return replies
    .flatMap((reply) => failed(reply, "jobs"))
    .map((job) => ({ name: textAt(job, "name") ?? "unnamed", logRoute: `actions/jobs/${numberAt(job, "id")}/logs` }));
}
