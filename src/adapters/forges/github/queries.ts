import { textAt, valueAt } from "../../../util/json.js";
import { allOf, type Pages } from "../common/paging.js";
import { loginAt } from "../common/rest-pull.js";
import { ForgeError, isTransientFailure } from "../errors.js";
import type { Http } from "../http/http.js";
import { commitAt, requireList, requireNumber, timeAt } from "../json.js";
import type { Pull } from "../pull.js";
import { graphql, NoGraphqlError } from "./graphql.js";
import { type ReviewHistory, readGraphqlReview } from "./reviews.js";

const PULLS_PER_PAGE = 50;
const PAGE_INFO = "pageInfo { hasNextPage endCursor }";
const REVIEWS = `${PAGE_INFO} nodes { fullDatabaseId author { __typename login } state commit { oid } submittedAt lastEditedAt body }`;
const EVENT_TYPES =
  "itemTypes: [HEAD_REF_FORCE_PUSHED_EVENT, BASE_REF_FORCE_PUSHED_EVENT, BASE_REF_CHANGED_EVENT, REVIEW_DISMISSED_EVENT]";
const EVENTS = `${PAGE_INFO} nodes {
  __typename
  ... on HeadRefForcePushedEvent { createdAt }
  ... on BaseRefForcePushedEvent { createdAt }
  ... on BaseRefChangedEvent { createdAt previousRefName }
  ... on ReviewDismissedEvent { dismissalMessage review { fullDatabaseId } pullRequestCommit { id } }
}`;
const HISTORY = `reviews(first: 30) { ${REVIEWS} } timelineItems(first: 30, ${EVENT_TYPES}) { ${EVENTS} }`;

export const inRepository = (variables: string, selection: string) =>
  `query($owner: String!, $name: String!, ${variables}) { repository(owner: $owner, name: $name) { ${selection} } }`;

const mergedQuery = (size: number, hasStacks: boolean) =>
  inRepository(
    "$after: String",
    `pullRequests(states: [MERGED], orderBy: {field: UPDATED_AT, direction: DESC}, first: ${size}, after: $after) {
      ${PAGE_INFO}
      nodes {
        number title url state author { __typename login } baseRefName headRefName headRefOid isCrossRepository
        mergeCommit { oid } mergedAt updatedAt ${HISTORY} ${hasStacks ? "stack { number }" : ""}
        commits(first: 100) { ${PAGE_INFO} nodes { commit { oid } } }
      }
    }`,
  );
const inPull = (selection: string, variables = "") =>
  inRepository(`$number: Int!${variables}`, `pullRequest(number: $number) { ${selection} }`);
const NEXT_PAGE_QUERIES = {
  reviews: inPull(`reviews(first: 100, after: $after) { ${REVIEWS} }`, ", $after: String"),
  timelineItems: inPull(`timelineItems(first: 100, after: $after, ${EVENT_TYPES}) { ${EVENTS} }`, ", $after: String"),
};

/** Runs a query that takes `$owner` and `$name`, and gives its `repository`. */
export async function queryRepository(http: Http, slug: string, query: string, variables: object): Promise<unknown> {
  const [owner, name] = slug.split("/");
  return valueAt(await graphql(http, query, { owner, name, ...variables }), "repository");
}

/** The pages of a GraphQL connection, starting with one that has already been fetched. */
export async function* connectionPages(first: unknown, next: (after: string) => Promise<unknown>): Pages {
  const cursors = new Set<string>();
  for (let connection = first; ; ) {
    yield requireList(valueAt(connection, "nodes"), "a GraphQL query");
    if (valueAt(connection, "pageInfo.hasNextPage") !== true) return;
    const after = textAt(connection, "pageInfo.endCursor");
    if (!after || cursors.has(after)) throw new ForgeError("GitHub's GraphQL has more pages, but no cursor to them.");
    cursors.add(after);
    connection = await next(after);
  }
}

/**
 * The pages of `pullRequests` in a query. GitHub gives up on a query after ten seconds, usually with a 502, and would do
 * so again. So a page that fails is asked for at half the size, and the later ones keep that size.
 */
export async function* pullRequestPages(http: Http, slug: string, queryOf: (size: number) => string): Pages {
  const [owner, name] = slug.split("/");
  let size = PULLS_PER_PAGE;
  const page = async (after: string | null): Promise<unknown> => {
    for (; ; size = Math.floor(size / 2)) {
      try {
        const data = await graphql(http, queryOf(size), { owner, name, after }, size === 1);
        return valueAt(data, "repository.pullRequests");
      } catch (error) {
        if (size === 1 || !mayBeTimeout(error)) throw error;
      }
    }
  };
  yield* connectionPages(await page(null), page);
}

function mayBeTimeout(error: unknown): boolean {
  if (!(error instanceof ForgeError) || error instanceof NoGraphqlError) return false;
  const isGraphqlError = error.status === null && error.detail !== "";
  return isGraphqlError ? /time.?out|timed out|resource limits/i.test(error.detail) : isTransientFailure(error.status);
}

/** Pages of merged pull requests, each with the start of its reviews. */
export async function* mergedNodes(http: Http, slug: string): Pages {
  try {
    yield* pullRequestPages(http, slug, (size) => mergedQuery(size, true));
  } catch (error) {
    // Enterprise Server may not know of stacks.
    if (!(error instanceof NoGraphqlError) || !/\bstack\b/.test(error.detail)) throw error;
    yield* pullRequestPages(http, slug, (size) => mergedQuery(size, false));
  }
}

/** All reviews of a pull request, and the events that bear on them. `node`, from `mergedNodes`, saves the first request. */
export async function graphqlHistory(http: Http, slug: string, number: number, node?: unknown): Promise<ReviewHistory> {
  const ask = async (query: string, after?: string) =>
    valueAt(await queryRepository(http, slug, query, { number, after }), "pullRequest");
  const start = node ?? (await ask(inPull(HISTORY)));
  const all = async (field: keyof typeof NEXT_PAGE_QUERIES) => {
    const next = async (after: string) => valueAt(await ask(NEXT_PAGE_QUERIES[field], after), field);
    return allOf(connectionPages(valueAt(start, field), next));
  };
  const [reviews, events] = await Promise.all([all("reviews"), all("timelineItems")]);
  return { reviews: reviews.map(readGraphqlReview), events };
}

export function readMergedNode(node: unknown): Pull {
  const mergedAt = timeAt(node, "mergedAt");
  const isMerged = (textAt(node, "state") ?? (mergedAt && "MERGED")) === "MERGED";
  return {
    number: requireNumber(node, "number"),
    title: textAt(node, "title") ?? "",
    url: textAt(node, "url") ?? "",
    author: loginAt(node, "author"),
    state: isMerged ? "merged" : "closed",
    isDraft: false,
    base: textAt(node, "baseRefName") ?? "",
    head: commitAt(node, "headRefOid"),
    headBranch: textAt(node, "headRefName") ?? "",
    ...(valueAt(node, "isCrossRepository") === true && { isFromFork: true }),
    landedAs: isMerged ? commitAt(node, "mergeCommit.oid") : null,
    mergedAt,
    updatedAt: timeAt(node, "updatedAt"),
    labels: [],
  };
}
