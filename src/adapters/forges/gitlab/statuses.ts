// A status on GitLab is a job in a pipeline. If it joins none, GitLab makes a pipeline for it alone, which can become
// the one that "Pipelines must succeed" looks at. So it joins the pipeline that already decides the merge.
import { setTimeout as sleep } from "node:timers/promises";
import { listAt, numberAt, textAt, valueAt } from "../../../util/json.js";
import { STATUS_NAME } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf, linkedPages } from "../common/paging.js";
import { restStatuses } from "../common/statuses.js";
import { ForgeError, hasStatus, unlessAbsent, unlessHidden } from "../errors.js";
import { commitAt, timeAt } from "../json.js";
import type { OwnStatus, OwnStatuses } from "../own-status.js";
import type { PinnedPull } from "../pull.js";
import { GITLAB_PIPELINE } from "../workflow-files.js";
import { mergeRequestRef } from "./history.js";
import { isExternal, isForMergeRequest, newestOf, pipelinesFor } from "./pipelines.js";

/** A project's rules may start no pipeline for a change. After this long, that is taken to be the case. */
const PIPELINE_START_MS = 120_000;
const CONFLICT_PAUSES_MS = [200, 1000, 3000];

/** GitLab updates a pending status in place, lists only the current one, and rejects a second pending one. */
export function gitlabStatuses(api: RepositoryApi): OwnStatuses {
  const { http, route } = api;
  const statusesIn = (pipeline: unknown) =>
    restStatuses(api, {
      nameField: "name",
      commits: "repository/commits",
      query: { name: STATUS_NAME, pipeline_id: numberAt(pipeline, "id") ?? undefined },
      stateNames: { failure: "failed", error: "failed" },
    });
  const statuses = statusesIn(null);

  /** GitLab prefers a merge request's pipeline to its branch's. */
  async function pipelineToJoin(number: number, head: string): Promise<unknown> {
    const listed = await unlessHidden(allOf(linkedPages(http, `${route}/merge_requests/${number}/pipelines`)));
    const real = (await pipelinesFor(api, head, listed ?? [])).filter((pipeline) => !isExternal(pipeline));
    return newestOf(real.filter(isForMergeRequest)) ?? newestOf(real);
  }

  /** A fork's pipeline cannot be joined from this project. */
  async function isInFork(pipeline: unknown): Promise<boolean> {
    const project = numberAt(pipeline, "project_id");
    return project !== null && project !== numberAt(await http.get(route), "id");
  }

  async function isPipelineComing({ number, head, isFromFork }: PinnedPull): Promise<boolean> {
    if (isFromFork) return false;
    const file = `${route}/repository/files/${encodeURIComponent(GITLAB_PIPELINE)}`;
    const hasCi =
      (await unlessHidden(http.get(file, { ref: head }))) !== null ||
      textAt(await unlessHidden(http.get(route)), "ci_config_path");
    const versions = hasCi && (await unlessAbsent(http.request("GET", `${route}/merge_requests/${number}/versions`)));
    if (!versions) return false;
    const pushedAt = timeAt(listAt(versions, "body")[0], "created_at") ?? 0;
    return (Date.parse(versions.headers.get("date") ?? "") || Date.now()) - pushedAt < PIPELINE_START_MS;
  }

  async function post(pull: PinnedPull, status: OwnStatus): Promise<void> {
    const pipeline = await pipelineToJoin(pull.number, pull.head);
    // "[skip ci]" leaves a pipeline that blocks the merge. With a green status in it, it would count as passed.
    const isSkipped = textAt(pipeline, "status") === "skipped";
    if (isSkipped && valueAt(await http.get(route), "allow_merge_on_skipped_pipeline") !== true) return;
    if (!pipeline && ["pending", "success"].includes(status.state) && (await isPipelineComing(pull))) {
      if (status.state === "pending") return;
      throw new ForgeError(
        "GitLab has not started this head's pipeline, and a green status would pass for it. Try again once it has, or in two minutes.",
      );
    }
    const head = commitAt(pipeline, "sha") ?? pull.head;
    const place = pipeline ? { pipeline_id: numberAt(pipeline, "id"), ref: textAt(pipeline, "ref") ?? undefined } : {};
    // A pipeline on this ref is none of the merge request's, so it displaces nothing.
    const postApart = () => statuses.post(pull, status, { ref: mergeRequestRef(pull.number) });
    if (pull.isFromFork && (await isInFork(pipeline))) return postApart();
    await statuses.post({ ...pull, head }, status, place).catch((error: unknown) => {
      // With no pipeline to join, GitLab looks for a branch that holds the commit, and a fork's branch is not here.
      if (hasStatus(error, 404) && (!pipeline || pull.isFromFork)) return postApart();
      throw error;
    });
  }

  return {
    isSame: statuses.isSame,
    async list(commit, number) {
      const pipeline = number === undefined ? undefined : await pipelineToJoin(number, commit);
      const joined = await statusesIn(pipeline).list(commitAt(pipeline, "sha") ?? commit);
      return joined.length === 0 && (await isInFork(pipeline)) ? statuses.list(commit) : joined;
    },
    async post(pull, status) {
      // 409: another status is being written to this commit.
      for (const pause of status.state === "pending" ? [] : CONFLICT_PAUSES_MS) {
        try {
          return await post(pull, status);
        } catch (error) {
          if (!hasStatus(error, 409)) throw error;
          await sleep(pause);
        }
      }
      return post(pull, status);
    },
    isAlreadyPending: (error) => hasStatus(error, 400, 409),
  };
}
