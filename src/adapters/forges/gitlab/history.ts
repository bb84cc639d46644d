import { listAt, numberAt, textAt, valueAt } from "../../../util/json.js";
import type { HistoryReader } from "../client.js";
import type { RepositoryApi } from "../common/api.js";
import { readPullComment } from "../common/comments.js";
import { allOf, linkedPages, mapPages } from "../common/paging.js";
import { unlessAbsent } from "../errors.js";
import { commitAt, commitsIn, requireList, requireNumber, tagsIn, timeAt } from "../json.js";
import type { Pull } from "../pull.js";
import { reviewsOf } from "./reviews.js";

export function gitlabHistory(api: RepositoryApi): HistoryReader {
  const { address, http, route } = api;
  const home = `${address.url}/${address.slug}/-`;
  const list = (path: string) => allOf(linkedPages(http, `${route}/${path}`));
  const read = (item: unknown) => readMergeRequest(item, home);
  const pulls = (state: string) =>
    mapPages(linkedPages(http, `${route}/merge_requests`, { state, order_by: "updated_at", sort: "desc" }), read);
  return {
    defaultBranch: async () => textAt(await unlessAbsent(http.get(route)), "default_branch"),
    pull: async (number) => read(await http.get(`${route}/merge_requests/${number}`)),
    openPulls: () => allOf(pulls("opened")),
    closedPulls: () => pulls("merged"),
    async pullsOf(commit) {
      // A 404 is a commit that was never pushed.
      const items = (await unlessAbsent(list(`repository/commits/${commit}/merge_requests`))) ?? [];
      const own = items.length > 0 ? numberAt(await unlessAbsent(http.get(route)), "id") : null;
      return items.filter((item) => own === null || (numberAt(item, "target_project_id") ?? own) === own).map(read);
    },
    async reviews({ number }) {
      const path = `merge_requests/${number}`;
      const [approvals, ...optional] = await Promise.all([
        http.get(`${route}/${path}/approvals`),
        ...["versions", "notes", "reviewers"].map((part) => unlessAbsent(list(`${path}/${part}`))),
      ]);
      const [versions = [], notes = [], reviewers = []] = optional.map((items) => items ?? []);
      return reviewsOf({
        approvers: requireList(valueAt(approvals, "approved_by"), "approvals"),
        versions,
        notes,
        reviewers,
      });
    },
    comments: async (number) =>
      (await list(`merge_requests/${number}/notes`))
        .filter((note) => valueAt(note, "system") !== true)
        .map((note) => readPullComment(note, "author")),
    commitsOf: async ({ number }) => commitsIn(await list(`merge_requests/${number}/commits`), "id"),
    pastHeads: async (number) =>
      commitsIn((await unlessAbsent(list(`merge_requests/${number}/versions`))) ?? [], "head_commit_sha"),
    tags: async () => tagsIn(await list("repository/tags"), "commit.id"),
    pullRef: mergeRequestRef,
    commitUrl: (commit) => `${home}/commit/${commit}`,
  };
}

export function mergeRequestRef(number: number | "*"): string {
  return `refs/merge-requests/${number}/head`;
}

const STATES = new Map<string | null, Pull["state"]>([
  ["opened", "open"],
  ["locked", "open"],
  ["merged", "merged"],
]);

function readMergeRequest(item: unknown, home: string): Pull {
  const number = requireNumber(item, "iid");
  const state = STATES.get(textAt(item, "state")) ?? "closed";
  const head = commitAt(item, "sha");
  const source = valueAt(item, "source_project_id");
  const isFromFork = source !== undefined && source !== valueAt(item, "target_project_id");
  // A fast-forward leaves neither a merge commit nor a squash commit.
  const tip = commitAt(item, "merge_commit_sha") ?? commitAt(item, "squash_commit_sha") ?? head;
  return {
    number,
    title: textAt(item, "title") ?? "",
    url: textAt(item, "web_url") ?? `${home}/merge_requests/${number}`,
    author: textAt(item, "author.username"),
    state,
    isDraft: valueAt(item, "draft") === true,
    base: textAt(item, "target_branch") ?? "",
    head,
    headBranch: textAt(item, "source_branch") ?? "",
    ...(isFromFork && { isFromFork: true }),
    landedAs: state === "merged" ? tip : null,
    mergedAt: state === "merged" ? timeAt(item, "merged_at") : null,
    updatedAt: timeAt(item, "updated_at"),
    labels: listAt(item, "labels").filter((label) => typeof label === "string"),
  };
}
