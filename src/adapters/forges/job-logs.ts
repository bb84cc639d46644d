// The logs of failed CI jobs. They are text, and GitHub serves them from another host, so `Http` cannot fetch them.

import { listAt, numberAt, textAt } from "../../util/json.js";
import type { Ci } from "./checks.js";
import type { Forge } from "./forge.js";
import { tokenFor } from "./location.js";
import { fetchFor } from "./send-request.js";

const MOST_JOBS = 4;
const KEPT = 200_000;
const TIMEOUT_MS = 60_000;

/** The ends of the logs, by job name. They only help, so one that cannot be had is left out. */
export async function failedJobLogs(forge: Forge, ci: Ci, env: NodeJS.ProcessEnv): Promise<Map<string, string>> {
  const listed = ci.checks.flatMap(({ name, state, logRoute }) =>
    state === "failed" && logRoute ? [{ name, logRoute }] : [],
  );
  const jobs = forge.location.kind === "gitlab" ? listed : await failedActionsJobs(forge, ci.commit).catch(() => []);
  const logs = new Map<string, string>();
  for (const { name, logRoute } of jobs.slice(0, MOST_JOBS)) {
    const log = await readEnd(forge, logRoute, env).catch(() => "");
    // Actions goes on to log its clean-up long after the error.
    const error = log.lastIndexOf("##[error]");
    if (log !== "") logs.set(name, error === -1 ? log : log.slice(0, `${log}\n`.indexOf("\n", error)));
  }
  return logs;
}

/** Gitea's Actions routes follow GitHub's. */
async function failedActionsJobs({ http, route }: Forge, commit: string) {
  const failed = (reply: unknown, field: string) =>
    listAt(reply, field).filter((item) => textAt(item, "conclusion") === "failure");
  const runs = failed(await http.get(`${route}/actions/runs`, { head_sha: commit }), "workflow_runs").filter(
    (run) => (textAt(run, "head_sha") ?? commit) === commit,
  );
  const replies = await Promise.all(
    runs.slice(0, MOST_JOBS).map((run) => http.get(`${route}/actions/runs/${numberAt(run, "id")}/jobs`)),
  );
  return replies
    .flatMap((reply) => failed(reply, "jobs"))
    .map((job) => ({ name: textAt(job, "name") ?? "unnamed", logRoute: `actions/jobs/${numberAt(job, "id")}/logs` }));
}

async function readEnd({ location, route }: Forge, path: string, env: NodeJS.ProcessEnv): Promise<string> {
  const url = new URL(`${location.apiUrl}/${route}/${path}`);
  const token = tokenFor(location.kind, env);
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const get = async (address: URL) => {
    const isForge = address.origin === url.origin;
    const headers = { "user-agent": "invariant-gate", ...(token && isForge && { authorization: `Bearer ${token}` }) };
    return (await fetchFor(address, env))(address, {
      method: "GET",
      headers,
      body: undefined,
      redirect: "manual",
      signal,
    });
  };
  const first = await get(url);
  const elsewhere = first.headers.get("location");
  const response = elsewhere ? await get(new URL(elsewhere, url)) : first;
  let text = "";
  for await (const chunk of response.body?.pipeThrough(new TextDecoderStream()) ?? [])
    text = (text + chunk).slice(-KEPT);
  return response.ok ? text : "";
}
