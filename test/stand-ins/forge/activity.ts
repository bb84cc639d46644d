// What a watcher reads to notice activity: the conversation, and the CI of many pull requests at once.
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { groupBy } from "../../../src/util/collections.js";
import { giteaTime, giteaUser } from "./gitea.js";
import { githubUser } from "./github.js";
import { connection, type GraphqlExtension, type Slice } from "./github-graphql.js";
import { type Call, paged, type Routes, utc } from "./route.js";
import { latestStatuses, type StoredStatus, statusesOf } from "./statuses.js";

const COMMENTS = "GET /repos/{owner}/{repo}/issues/{number}/comments";
const written = ({ pull }: Call) => pull.notes.filter(({ isSystem }) => !isSystem);

export const activityRoutes: Record<ForgeKind, Routes> = {
  gitea: {
    [COMMENTS]: (call) => ({
      body: written(call).map(({ id, user, body, at }) => {
        return { id, user: giteaUser(user), body, created_at: giteaTime(at) };
      }),
    }),
  },
  github: {
    [COMMENTS]: (call) =>
      paged(call, written(call), ({ id, user, body, at }) => {
        return { id, user: githubUser(user), body, created_at: utc(at) };
      }),
  },
  gitlab: {
    // One pipeline for each commit. It runs until its last job ends, even if another has failed.
    "GET /projects/{project}/pipelines": (call) => {
      const wanted = call.query.get("sha");
      const pipelines = [...groupBy(statusesOf(call.repo), ({ commit }) => commit)].map(([sha, all], index) => {
        const states = latestStatuses(call.repo, sha).map(({ state }) => state);
        const ended = states.includes("failed") ? "failed" : "success";
        const status = states.some((state) => ["pending", "running"].includes(state)) ? "running" : ended;
        return { id: index + 1, sha, ref: "topic", status, updated_at: utc(all.at(-1)?.at ?? 0) };
      });
      const listed = pipelines.filter(({ sha }) => wanted === null || sha === wanted).reverse();
      if (call.query.get("order_by") === "updated_at") listed.sort((a, b) => b.updated_at.localeCompare(a.updated_at));
      return paged(call, listed, (pipeline) => pipeline);
    },
  },
};

function countsByState(statuses: readonly StoredStatus[]) {
  return [...groupBy(statuses, ({ state }) => state.toUpperCase())].map(([state, all]) => ({
    state,
    count: all.length,
  }));
}

export const checkRollups: GraphqlExtension = {
  pull: (_call, repo, pull) => ({
    commits: (slice: Slice) =>
      connection(slice.last === 1 ? [pull.head] : repo.commitsOf(pull), slice, (oid) => {
        const statuses = latestStatuses(repo, oid);
        const contexts = {
          checkRunCountsByState: countsByState(statuses.filter(({ isJob }) => isJob)),
          statusContextCountsByState: countsByState(statuses.filter(({ isJob }) => !isJob)),
        };
        return { commit: { oid, statusCheckRollup: statuses.length > 0 ? { contexts } : null } };
      }),
  }),
};
