import { listAt, numberAt, textAt, valueAt } from "../../../util/json.js";
import type { CiReader } from "../checks.js";
import { type CiCheck, STATUS_NAME, toCheckState } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { newestOfEach } from "../common/checks.js";
import { readJobLogs } from "../common/job-logs.js";
import { allOf, linkedPages } from "../common/paging.js";
import { ForgeError, unlessAbsent } from "../errors.js";
import { commitAt, requireList } from "../json.js";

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
  const checks = newestOfEach(statuses ?? [], (item) => `${isOwn(item)} ${textAt(item, "name")}`).map(readJob);
  const pipeline = await newestPipelineFor(api, commit, pipelines ?? []);
  // "[skip ci]" leaves a skipped pipeline, in which nothing was tested.
  if (!pipeline || textAt(pipeline, "status") === "skipped") return checks;
  // An external status joins the commit's pipeline, so the `invariants` status would make the pipeline fail or wait.
  const includesOwnStatus =
    commitAt(pipeline, "sha") === commit &&
    checks.some((check) => check.isOwn && check.state !== "passed") &&
    checks.some((check) => !check.isOwn);
  return includesOwnStatus ? checks : [...checks, { ...readJob(pipeline), name: "pipeline" }];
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

/** A merged-result pipeline runs on a test merge, whose parents tell which head it was for. */
async function newestPipelineFor(
  { http, route }: RepositoryApi,
  commit: string,
  pipelines: unknown[],
): Promise<unknown> {
  // An external pipeline only holds statuses, which are already listed.
  const real = pipelines.filter((pipeline) => textAt(pipeline, "source") !== "external");
  const isTestMerge = (pipeline: unknown) =>
    /^refs\/merge-requests\/\d+\/(merge|train)$/.test(textAt(pipeline, "ref") ?? "");
  const [testMerge] = newestOfEach(real.filter(isTestMerge), () => null);
  const merged = commitAt(testMerge, "sha");
  const parents = merged
    ? listAt(await unlessAbsent(http.get(`${route}/repository/commits/${merged}`)), "parent_ids")
    : [];
  const isForCommit = (pipeline: unknown) =>
    commitAt(pipeline, "sha") === commit || (pipeline === testMerge && parents.includes(commit));
  return newestOfEach(real.filter(isForCommit), () => null)[0];
}
