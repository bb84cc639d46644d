import { listAt, textAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { newestOfEach } from "../common/checks.js";
import { unlessAbsent } from "../errors.js";
import { commitAt } from "../json.js";

/** An external pipeline only holds statuses. */
export function isExternal(pipeline: unknown): boolean {
  return textAt(pipeline, "source") === "external";
}

/** As opposed to a pipeline of its source branch. */
export function isForMergeRequest(pipeline: unknown): boolean {
  return textAt(pipeline, "source") === "merge_request_event" || /^refs\/merge-requests\//.test(refOf(pipeline));
}

export function newestOf(pipelines: readonly unknown[]): unknown {
  return newestOfEach(pipelines, () => null)[0];
}

/** Those that ran for a head. A merged-result pipeline runs on a test merge, whose parents tell which head it was for. */
export async function pipelinesFor(
  { http, route }: RepositoryApi,
  commit: string,
  pipelines: readonly unknown[],
): Promise<unknown[]> {
  const isTestMerge = (pipeline: unknown) =>
    !isExternal(pipeline) && /^refs\/merge-requests\/\d+\/(merge|train)$/.test(refOf(pipeline));
  const testMerge = newestOf(pipelines.filter(isTestMerge));
  const merged = commitAt(testMerge, "sha");
  const parents = merged
    ? listAt(await unlessAbsent(http.get(`${route}/repository/commits/${merged}`)), "parent_ids")
    : [];
  return pipelines.filter((one) => commitAt(one, "sha") === commit || (one === testMerge && parents.includes(commit)));
}

function refOf(pipeline: unknown): string {
  return textAt(pipeline, "ref") ?? "";
}
