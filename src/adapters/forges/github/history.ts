import { listAt, valueAt } from "../../../util/json.js";
import type { HistoryReader } from "../client.js";
import type { RepositoryApi } from "../common/api.js";
import { readPullComment } from "../common/comments.js";
import { allOf, linkedPages, mapPages } from "../common/paging.js";
import { restReaders } from "../common/rest-client.js";
import { hasStatus, unlessAbsent } from "../errors.js";
import { commitsIn, tagsIn } from "../json.js";
import type { Pull } from "../pull.js";
import { NoGraphqlError } from "./graphql.js";
import { graphqlReviews, mergedNodes, readMergedNode } from "./queries.js";
import { restReviews } from "./reviews.js";

/** GraphQL returns fifty pull requests with their reviews at once. REST is the fallback where it is not available. */
export function githubHistory(api: RepositoryApi): HistoryReader {
  const { address, http, route } = api;
  const { shared, readPull, readOwnPulls } = restReaders(api, "pull");
  const pulls = (state: string) =>
    mapPages(linkedPages(http, `${route}/pulls`, { state, sort: "updated", direction: "desc" }), readPull);
  const listCommits = async (number: number) =>
    commitsIn(await allOf(linkedPages(http, `${route}/pulls/${number}/commits`)), "sha");
  const nodes = new WeakMap<Pull, unknown>();
  let hasGraphql = true;

  function fallBackToRest(error: unknown): void {
    if (!(error instanceof NoGraphqlError)) throw error;
    hasGraphql = false;
  }

  function readAndKeepNode(node: unknown): Pull {
    const pull = readMergedNode(node);
    nodes.set(pull, node);
    return pull;
  }

  return {
    ...shared,
    openPulls: () => allOf(pulls("open")),
    async *closedPulls() {
      try {
        if (hasGraphql) yield* mapPages(mergedNodes(http, address.slug), readAndKeepNode);
      } catch (error) {
        fallBackToRest(error);
      }
      if (!hasGraphql) yield* pulls("closed");
    },
    async pullsOf(commit) {
      try {
        return await readOwnPulls(await allOf(linkedPages(http, `${route}/commits/${commit}/pulls`)));
      } catch (error) {
        // A commit that was never pushed.
        if (hasStatus(error, 422) && /no commit found/i.test(error.detail)) return [];
        throw error;
      }
    },
    comments: (number) =>
      allOf(mapPages(linkedPages(http, `${route}/issues/${number}/comments`), (item) => readPullComment(item, "user"))),
    async commitsOf(pull) {
      const node = nodes.get(pull);
      const isWhole = valueAt(node, "commits.pageInfo.hasNextPage") === false;
      if (isWhole) return commitsIn(listAt(node, "commits.nodes"), "commit.oid");
      return listCommits(pull.number);
    },
    pastHeads: async (number) => ((await unlessAbsent(listCommits(number))) ?? []).reverse(),
    tags: async () => tagsIn(await allOf(linkedPages(http, `${route}/tags`)), "commit.sha"),
    async reviews(pull) {
      try {
        if (hasGraphql) return await graphqlReviews(http, address.slug, pull.number, nodes.get(pull));
      } catch (error) {
        fallBackToRest(error);
      }
      return restReviews(http, route, pull.number);
    },
  };
}
