// Queries run against GitHub's own schema, so a wrong field or argument fails here as it would there.
import { readFileSync } from "node:fs";
import { buildClientSchema, GraphQLError, type GraphQLSchema, graphql } from "graphql";
import { githubEvents, githubState, isApp, STACKS, visibleReviews } from "./github.js";
import type { StoredPull, StoredReview, User } from "./model.js";
import type { HostedRepo } from "./repo.js";
import { type Call, pullsIn, type Routes, utc } from "./route.js";

/** Further fields. A value may be a function of the field's arguments. */
export interface GraphqlExtension {
  /** Of Query and Mutation. */
  root?(call: Call): object;
  repository?(call: Call, repo: HostedRepo): object;
  pull?(call: Call, repo: HostedRepo, pull: StoredPull): object;
}

export interface Slice {
  first?: number;
  last?: number;
  after?: string;
}

let schema: GraphQLSchema | undefined;

function githubSchema(): GraphQLSchema {
  const file = new URL("../../../node_modules/@octokit/graphql-schema/schema.json", import.meta.url);
  schema ??= buildClientSchema(JSON.parse(readFileSync(file, "utf8")), { assumeValid: true });
  return schema;
}

export function connection<T>(all: readonly T[], { first, last, after }: Slice, show: (item: T) => unknown) {
  const size = first ?? last;
  if (size === undefined || size > 100) throw new GraphQLError("Give `first` or `last`, of at most 100.");
  const start = first === undefined ? Math.max(0, all.length - size) : Number(after ?? 0);
  const nodes = all.slice(start, start + size).map(show);
  const pageInfo = {
    hasNextPage: start + size < all.length,
    hasPreviousPage: start > 0,
    endCursor: String(start + size),
  };
  return { totalCount: all.length, nodes, pageInfo };
}

/** An App has no [bot] here. */
export function actor(user: User | null) {
  return user && { __typename: isApp(user) ? "Bot" : "User", login: user.login.replace("[bot]", "") };
}

function reviewNode(review: StoredReview) {
  return {
    id: `PRR_${review.id}`,
    fullDatabaseId: String(review.id),
    author: actor(review.user),
    state: githubState(review),
    commit: review.commit && { oid: review.commit },
    submittedAt: review.verdict === "pending" ? null : utc(review.at),
    lastEditedAt: review.editedAt ? utc(review.editedAt) : null,
    body: review.body,
  };
}

function extend(call: Call, fields: object, more: (extension: GraphqlExtension) => object | undefined): object {
  return Object.assign(fields, ...(call.forge.options.graphql ?? []).map(more));
}

function pullNode(call: Call, repo: HostedRepo, pull: StoredPull): object {
  const fields = {
    id: `PR_${repo.id}_${pull.number}`,
    number: pull.number,
    title: pull.title,
    url: `${repo.url}/pull/${pull.number}`,
    state: pull.state.toUpperCase(),
    isDraft: pull.isDraft,
    author: actor(pull.author),
    baseRefName: pull.base,
    headRefName: pull.branch,
    headRefOid: pull.head,
    isCrossRepository: pull.isFromFork,
    mergeCommit: pull.merge && { oid: pull.merge.commit },
    mergedAt: pull.merge && utc(pull.merge.at),
    updatedAt: utc(pull.updatedAt),
    labels: (slice: Slice) => connection(pull.labels, slice, (name) => ({ name })),
    commits: (slice: Slice) => connection(repo.commitsOf(pull).slice(0, 250), slice, (oid) => ({ commit: { oid } })),
    reviews: (slice: Slice) => connection(visibleReviews(pull, call.user), slice, reviewNode),
    timelineItems: (slice: Slice) =>
      connection(githubEvents(repo, pull), slice, ({ event, at, from, dismissal }) => ({
        __typename: `${event.replace(/(?:^|_)(.)/g, (_, first: string) => first.toUpperCase())}Event`,
        createdAt: utc(at),
        previousRefName: from,
        dismissalMessage: dismissal?.dismissal_message,
        review: dismissal && { fullDatabaseId: String(dismissal.review_id) },
      })),
    stack: STACKS.get(repo)?.includes(pull) ? { number: 1 } : null,
  };
  return extend(call, fields, (extension) => extension.pull?.(call, repo, pull));
}

function resolved<T>(value: T | undefined, what: string): T {
  if (value === undefined)
    throw new GraphQLError(`Could not resolve to a ${what}.`, { extensions: { type: "NOT_FOUND" } });
  return value;
}

function repositoryNode(call: Call, repo: HostedRepo): object {
  repo.sync();
  const fields = {
    pullRequest: ({ number }: { number: number }) =>
      pullNode(call, repo, resolved(repo.pulls[number - 1], "PullRequest")),
    pullRequests: ({ states, ...slice }: Slice & { states?: string[] }) => {
      const pulls = pullsIn(repo, "all").filter(({ state }) => states?.includes(state.toUpperCase()) ?? true);
      return connection(pulls, slice, (pull) => pullNode(call, repo, pull));
    },
  };
  return extend(call, fields, (extension) => extension.repository?.(call, repo));
}

export const graphqlRoutes: Routes = {
  "POST /graphql": async (call) => {
    const { query, variables } = call.body as { query: string; variables?: Record<string, unknown> };
    const root = {
      viewer: { login: call.user.login },
      repository: ({ owner, name }: { owner: string; name: string }) =>
        repositoryNode(call, resolved(call.forge.repos.get(`${owner}/${name}`), "Repository")),
    };
    const rootValue = extend(call, root, (extension) => extension.root?.(call));
    const { data, errors } = await graphql({
      schema: githubSchema(),
      source: query,
      rootValue,
      variableValues: variables,
    });
    return { body: { data, errors: errors?.map((error) => ({ ...error.toJSON(), type: error.extensions.type })) } };
  },
};
