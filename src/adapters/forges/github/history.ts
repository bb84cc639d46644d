import { listAt, numberAt, textAt, valueAt } from "../../../util/json.js";
import type { HistoryReader } from "../client.js";
import type { RepositoryApi } from "../common/api.js";
import { readPullComment } from "../common/comments.js";
import { allOf, linkedPages, mapPages } from "../common/paging.js";
import { restReaders } from "../common/rest-client.js";
import { hasStatus, unlessAbsent } from "../errors.js";
import { commitAt, commitsIn, tagsIn } from "../json.js";
import type { Pull } from "../pull.js";
import { NoGraphqlError } from "./graphql.js";
import { graphqlHistory, mergedNodes, readMergedNode } from "./queries.js";
import { orderAndMarkReviews, type ReviewHistory, restHistory } from "./reviews.js";
import { stackReader } from "./stacks.js";

const MAX_LISTED_COMMITS = 250;

/** GraphQL returns fifty pull requests with their reviews at once. REST is the fallback where it is not available. */
export function githubHistory(api: RepositoryApi): HistoryReader {
  const { address, http, route } = api;
  const { shared, readPull, readOwnPulls } = restReaders(api, "pull");
  const pulls = (state: string) => linkedPages(http, `${route}/pulls`, { state, sort: "updated", direction: "desc" });
  const placeInStack = stackReader(api);
  const nodes = new WeakMap<Pull, unknown>();
  let hasGraphql = true;

  function fallBackToRest(error: unknown): void {
    if (!(error instanceof NoGraphqlError)) throw error;
    hasGraphql = false;
  }

  async function readAndKeepNode(node: unknown): Promise<Pull> {
    const pull = await placeInStack(readMergedNode(node), node);
    nodes.set(pull, node);
    return pull;
  }

  async function historyOf(number: number, node?: unknown): Promise<ReviewHistory> {
    try {
      if (hasGraphql) return await graphqlHistory(http, address.slug, number, node);
    } catch (error) {
      fallBackToRest(error);
    }
    return restHistory(http, route, number);
  }

  /** Oldest first. A comparison of the pull request's base and head has no limit. */
  async function listCommits(number: number): Promise<string[]> {
    const listed = commitsIn(await allOf(linkedPages(http, `${route}/pulls/${number}/commits`)), "sha");
    if (listed.length < MAX_LISTED_COMMITS) return listed;
    const pull = await http.get(`${route}/pulls/${number}`);
    const [base, head] = [commitAt(pull, "base.sha"), commitAt(pull, "head.sha")];
    const pages = linkedPages(http, `${route}/compare/${base}...${head}`, {}, "commits");
    const compared = commitsIn((base && head && (await unlessAbsent(allOf(pages)))) || [], "sha");
    // A base that has moved would give other commits than those that reviewers saw.
    const isSameList = compared.length === (numberAt(pull, "commits") ?? compared.length);
    return isSameList && listed.every((commit) => compared.includes(commit)) ? compared : listed;
  }

  return {
    ...shared,
    openPulls: () => allOf(mapPages(pulls("open"), readPull)),
    async *closedPulls() {
      try {
        for await (const page of hasGraphql ? mergedNodes(http, address.slug) : [])
          yield await Promise.all(page.map(readAndKeepNode));
      } catch (error) {
        fallBackToRest(error);
      }
      for await (const page of hasGraphql ? [] : pulls("closed"))
        yield await Promise.all(page.map((item) => placeInStack(readPull(item), item)));
    },
    async pullsOf(commit) {
      try {
        const items = await allOf(linkedPages(http, `${route}/commits/${commit}/pulls`));
        const itemOf = (pull: Pull) => items.find((item) => textAt(item, "html_url") === pull.url);
        return await Promise.all((await readOwnPulls(items)).map((pull) => placeInStack(pull, itemOf(pull))));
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
      return orderAndMarkReviews(await historyOf(pull.number, nodes.get(pull)), pull.stackedOn);
    },
  };
}
