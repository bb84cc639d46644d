import { numberAt, textAt, valueAt } from "../../../util/json.js";
import { markRetargeted } from "../approval.js";
import type { HistoryReader } from "../client.js";
import type { RepositoryApi } from "../common/api.js";
import { readPullComment } from "../common/comments.js";
import { allOf, countedPages, mapPages, timelinePages } from "../common/paging.js";
import { restReaders } from "../common/rest-client.js";
import { loginAt } from "../common/rest-pull.js";
import { unlessAbsent } from "../errors.js";
import { commitAt, commitsIn, requireList, tagsIn, timeAt } from "../json.js";
import type { Pull, Retarget, Review, ReviewState } from "../pull.js";
import { trustedRecord } from "../record.js";
import { branchPushes } from "./pushes.js";

const STATES = new Map<string | null, ReviewState>([
  ["APPROVED", "approved"],
  ["REQUEST_CHANGES", "changes-requested"],
  ["COMMENT", "commented"],
  ["PENDING", "none"],
  ["REQUEST_REVIEW", "none"],
  [null, "none"],
]);

const IDS_ONLY = { files: false, verification: false };

export function giteaHistory(api: RepositoryApi): HistoryReader {
  const { http, route } = api;
  const { shared, readPull, readOwnPulls } = restReaders(api, "pulls", withClosingTime);
  const pulls = (state: string) =>
    mapPages(countedPages(http, `${route}/pulls`, { state, sort: "recentupdate" }), readPull);
  const retargets = async ({ number }: Pull) =>
    (await unlessAbsent(retargetsIn(timelinePages(http, `${route}/issues/${number}/timeline`)))) ?? [];
  const listCommits = async (number: number) =>
    commitsIn(await allOf(countedPages(http, `${route}/pulls/${number}/commits`, IDS_ONLY)), "sha");
  return {
    ...shared,
    retargets,
    pushes: () => branchPushes(api),
    openPulls: () => allOf(pulls("open")),
    closedPulls: () => pulls("closed"),
    async pullsOf(commit) {
      const item = await unlessAbsent(http.get(`${route}/commits/${commit}/pull`));
      return item ? readOwnPulls([item]) : [];
    },
    async reviews(pull) {
      const reviews = await allOf(
        mapPages(countedPages(http, `${route}/pulls/${pull.number}/reviews`), readGiteaReview),
      );
      const isBaseUnknown = reviews.some((review) => review.state === "approved" && !trustedRecord(review));
      if (pull.state !== "open" || !isBaseUnknown) return reviews;
      const all = await retargets(pull);
      // One that has come since `pull` was read says nothing about a merge into the base that it names.
      const last = all.findLastIndex(({ to }) => to === pull.base || to === "");
      return markRetargeted(reviews, all.slice(0, last + 1));
    },
    async comments(number) {
      // This route has no paging.
      const items = requireList((await http.get(`${route}/issues/${number}/comments`)) ?? [], "comments");
      return items.map((item) => readPullComment(item, "user"));
    },
    commitsOf: ({ number }) => listCommits(number),
    pastHeads: async (number) => (await unlessAbsent(listCommits(number))) ?? [],
    tags: async () => tagsIn(await allOf(countedPages(http, `${route}/tags`)), "commit.sha"),
    async finalHead({ number }) {
      const query = { page: 1, limit: 1, ...IDS_ONLY };
      const commits = await unlessAbsent(http.get(`${route}/pulls/${number}/commits`, query));
      // Gitea lists the newest commit first.
      return commitAt(requireList(commits ?? [], "commits")[0], "sha");
    },
  };
}

async function retargetsIn(timeline: AsyncIterable<unknown[]>): Promise<Retarget[]> {
  const retargets: Retarget[] = [];
  for await (const events of timeline) {
    for (const event of events) {
      const type = textAt(event, "type");
      // The base cannot change after the merge.
      if (type === "merge_pull") return retargets;
      if (type !== "change_target_branch") continue;
      const at = timeAt(event, "created_at") ?? Number.POSITIVE_INFINITY;
      retargets.push({ at, from: textAt(event, "old_ref") ?? "", to: textAt(event, "new_ref") ?? "" });
    }
  }
  return retargets;
}

/** For a manual merge, Gitea's source sets `merged_at` to the commit's author date. Only its database layer undoes that. */
function withClosingTime(pull: Pull, item: unknown): Pull {
  return { ...pull, mergedAt: pull.mergedAt && (timeAt(item, "closed_at") ?? pull.mergedAt) };
}

export function readGiteaReview(item: unknown): Review {
  const state = STATES.get(textAt(item, "state")) ?? "unknown";
  const isVerdict = state === "approved" || state === "changes-requested";
  return {
    id: numberAt(item, "id") ?? 0,
    reviewer: loginAt(item, "user"),
    // A dismissed review keeps its state.
    state: isVerdict && valueAt(item, "dismissed") === true ? "dismissed" : state,
    commit: commitAt(item, "commit_id"),
    submittedAt: timeAt(item, "submitted_at"),
    updatedAt: timeAt(item, "updated_at") ?? undefined,
    body: textAt(item, "body") ?? "",
    // The API has no route that edits a review. Pushes never move commit_id, so the record decides nothing alone.
    isUnedited: true,
    isStale: valueAt(item, "stale") === true,
  };
}
