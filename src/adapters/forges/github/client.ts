import { listAt, valueAt } from "../../../util/json.js";
import { hasStatus } from "../errors.js";
import type { Forge, Pull } from "../forge.js";
import type { Http } from "../http.js";
import { commitsIn, tagsIn } from "../json.js";
import type { ForgeLocation } from "../location.js";
import { allOf, linkedPages, mapPages } from "../paging.js";
import { restReaders } from "../rest-forge.js";
import { NoGraphqlError } from "./graphql.js";
import { graphqlReviews, mergedNodes, readMergedNode } from "./queries.js";
import { restReviews } from "./reviews.js";

/** GitHub and GitHub Enterprise. GraphQL brings fifty pull requests with their reviews at once. REST stands in for it. */
export function githubForge(location: ForgeLocation, http: Http): Forge {
  const { shared, readPull, readOwnPulls } = restReaders(location, http, "pull");
  const { route } = shared;
  const pulls = (state: string) =>
    mapPages(linkedPages(http, `${route}/pulls`, { state, sort: "updated", direction: "desc" }), readPull);
  const nodes = new WeakMap<Pull, unknown>();
  let hasGraphql = true;

  function giveUpGraphql(error: unknown): void {
    if (!(error instanceof NoGraphqlError)) throw error;
    hasGraphql = false;
  }

  function remember(node: unknown): Pull {
    const pull = readMergedNode(node);
    nodes.set(pull, node);
    return pull;
  }

  return {
    ...shared,
    openPulls: () => allOf(pulls("open")),
    async *closedPulls() {
      try {
        if (hasGraphql) yield* mapPages(mergedNodes(http, location.slug), remember);
      } catch (error) {
        giveUpGraphql(error);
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
    async commitsOf(pull) {
      const node = nodes.get(pull);
      const isWhole = valueAt(node, "commits.pageInfo.hasNextPage") === false;
      if (isWhole) return commitsIn(listAt(node, "commits.nodes"), "commit.oid");
      return commitsIn(await allOf(linkedPages(http, `${route}/pulls/${pull.number}/commits`)), "sha");
    },
    tags: async () => tagsIn(await allOf(linkedPages(http, `${route}/tags`)), "commit.sha"),
    async reviews(pull) {
      try {
        if (hasGraphql) return await graphqlReviews(http, location.slug, pull.number, nodes.get(pull));
      } catch (error) {
        giveUpGraphql(error);
      }
      return restReviews(http, route, pull.number);
    },
  };
}
