import { numberAt, textAt, valueAt } from "../../../util/json.js";
import type { CiReader } from "../checks.js";
import { type CiCheck, STATUS_NAME, toCheckState } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { newestOfEach } from "../common/checks.js";
import { readJobLogs } from "../common/job-logs.js";
import { allOf, linkedPages } from "../common/paging.js";
import { ForgeError, unlessAbsent } from "../errors.js";
import { commitAt, requireList } from "../json.js";
import { isRulesJob } from "../workflow-files.js";
import { isExternal, isForMergeRequest, newestOf, pipelinesFor } from "./pipelines.js";

export function gitlabCi(api: RepositoryApi): CiReader {
  return {
    checks: (commit, number) => readChecks(api, commit, number),
    summaries: (pulls) => readSummaries(api, pulls),
    // GitLab cannot require a check by name.
    requiredChecks: async () => [],
    requiresByGlob: false,
    failedJobLogs: ({ checks }) =>
      readJobLogs(
        api,
        checks.flatMap(({ name, state, logRoute }) => (state === "failed" && logRoute ? [{ name, logRoute }] : [])),
      ),
  };
}

/** Jobs and external statuses, and the newest pipeline, which also knows of jobs that are listed elsewhere. */
async function readChecks(api: RepositoryApi, commit: string, number?: number): Promise<CiCheck[]> {
  const { http, route } = api;
  const list = (path: string, query = {}) => unlessAbsent(allOf(linkedPages(http, `${route}/${path}`, query)));
  const [statuses, mergeRequestPipelines] = await Promise.all([
    list(`repository/commits/${commit}/statuses`),
    number === undefined ? null : list(`merge_requests/${number}/pipelines`),
  ]);
  const pipelines = mergeRequestPipelines ?? (await list("pipelines", { sha: commit }));
  if (statuses === null && pipelines === null) {
    throw new ForgeError(`GitLab shows neither statuses nor pipelines for ${commit}. Check the token's rights.`, 404);
  }
  const checks = readStatuses(statuses);
  const statusesOn = async (other: string) => readStatuses(await list(`repository/commits/${other}/statuses`));
  // An external pipeline only holds statuses, which are already listed.
  const real = (await pipelinesFor(api, commit, pipelines ?? [])).filter((pipeline) => !isExternal(pipeline));
  const partsOf = async (pipeline: unknown, part: "jobs" | "bridges") =>
    ((await list(`pipelines/${numberAt(pipeline, "id")}/${part}`)) ?? []).map(readJob);
  const [newest, ofBranch] = [newestOf(real), newestOf(real.filter((pipeline) => !isForMergeRequest(pipeline)))];
  // A merge request pipeline that holds only our job does not replace the one with the project's tests.
  const jobs = ofBranch && ofBranch !== newest ? await partsOf(newest, "jobs") : [];
  const hasOnlyOurJob = jobs.length > 0 && jobs.every(({ name }) => isRulesJob(name));

  const readPipeline = async (pipeline: unknown): Promise<CiCheck[]> => {
    // "[skip ci]" leaves a skipped pipeline, in which nothing was tested.
    if (!pipeline || textAt(pipeline, "status") === "skipped") return [];
    const whole = { ...readJob(pipeline), name: "pipeline" };
    const isOnHead = commitAt(pipeline, "sha") === commit;
    const isOurs = ({ name, state }: CiCheck) => state !== "passed" && isRulesJob(name);
    if (whole.state === "passed" || (isOnHead && !checks.some(isOurs))) return [whole];
    // Our status and our job make the pipeline fail or wait, so its parts are listed in its place.
    const posted = isOnHead ? checks : await statusesOn(commitAt(pipeline, "sha") ?? "");
    if (!posted.some(isOurs) || posted.every((check) => check.isOwn)) return [whole];
    return [...(isOnHead ? [] : posted), ...(await partsOf(pipeline, "bridges"))];
  };
  return [...checks, ...(await Promise.all([newest, hasOnlyOurJob && ofBranch].map(readPipeline))).flat()];
}

/** From the hundred pipelines that changed last. One on a test merge is known by its ref. */
async function readSummaries(
  { http, route }: RepositoryApi,
  pulls: readonly { number: number; head: string }[],
): Promise<Map<number, string>> {
  const query = { order_by: "updated_at", sort: "desc", per_page: 100 };
  const pipelines = requireList(await http.get(`${route}/pipelines`, query), "pipelines");
  return new Map(
    pulls.flatMap(({ number, head }): [number, string][] => {
      const latest = pipelines.find(
        (one) => commitAt(one, "sha") === head || textAt(one, "ref")?.startsWith(`refs/merge-requests/${number}/`),
      );
      return latest ? [[number, ["id", "status", "updated_at"].map((field) => valueAt(latest, field)).join()]] : [];
    }),
  );
}

function readStatuses(items: readonly unknown[] | null): CiCheck[] {
  return newestOfEach(items ?? [], (item) => `${isOwn(item)} ${textAt(item, "name")}`).map(readJob);
}

/** A job can be named like our status, but has no description. */
function isOwn(item: unknown): boolean {
  return textAt(item, "name") === STATUS_NAME && textAt(item, "description") !== null;
}

function readJob(item: unknown): CiCheck {
  const word = textAt(item, "status") ?? "unknown";
  const description = textAt(item, "description") ?? "";
  const url = textAt(item, "target_url") ?? textAt(item, "web_url");
  const id = numberAt(item, "id");
  return {
    name: textAt(item, "name") ?? "default",
    state: toCheckState(word, ["success", "skipped"], ["failed", "canceled", "canceling"]),
    word,
    description,
    url,
    isOwn: isOwn(item),
    mayFail: valueAt(item, "allow_failure") === true,
    ...(id !== null && !url && !description && { logRoute: `jobs/${id}/trace` }),
  };
}
