import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { activityRoutes, checkRollups } from "./activity.js";
import { gateRoutes } from "./gate.js";
import { mergeQueues } from "./github-queue.js";
import { gitlabReviewRoutes } from "./gitlab-reviews.js";
import { labelRoutes } from "./labels.js";
import { giteaReviewRoutes, githubReviewRoutes, reviewThreads } from "./rest-reviews.js";
import { paged, type Routes, utc } from "./route.js";
import type { StandInOptions } from "./server.js";
import { statusesOf } from "./statuses.js";

const githubStatusHistory: Routes = {
  "GET /repos/{owner}/{repo}/commits/{sha}/statuses": (call) => {
    const history = statusesOf(call.repo).filter(({ commit, isJob }) => commit === call.params.sha && !isJob);
    return paged(call, history.reverse(), ({ id, name, state, description, at }) => {
      return { id, context: name, state, description, created_at: utc(at) };
    });
  },
};

/** A forge that also takes reviews, threads and labels. */
export function reviewingForge(kind: ForgeKind): StandInOptions {
  const reviews = {
    gitea: giteaReviewRoutes,
    github: { ...githubReviewRoutes, ...githubStatusHistory },
    gitlab: gitlabReviewRoutes,
  }[kind];
  return {
    routes: { ...gateRoutes(kind), ...reviews, ...labelRoutes[kind], ...activityRoutes[kind] },
    graphql: [reviewThreads, checkRollups, mergeQueues],
  };
}
