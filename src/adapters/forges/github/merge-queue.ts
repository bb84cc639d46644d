import { numberAt, textAt, valueAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf } from "../common/paging.js";
import { ForgeError } from "../errors.js";
import { commitAt, requireList } from "../json.js";
import type { MergeGroup, MergeQueue } from "../merging.js";
import { graphql, NoGraphqlError } from "./graphql.js";
import { connectionPages, inRepository, queryRepository } from "./queries.js";

const ENTRIES = `pageInfo { hasNextPage endCursor }
  nodes { position baseCommit { oid } headCommit { oid } pullRequest { number headRefOid } }`;
const QUEUE = inRepository("$branch: String!", "mergeQueue(branch: $branch) { id }");
const ENTRY = inRepository("$number: Int!", "pullRequest(number: $number) { id mergeQueueEntry { position } }");
const NEXT_ENTRIES = inRepository(
  "$branch: String!, $after: String",
  `mergeQueue(branch: $branch) { entries(first: 100, after: $after) { ${ENTRIES} } }`,
);
const ENQUEUE = `mutation($id: ID!, $head: GitObjectID!) {
  enqueuePullRequest(input: {pullRequestId: $id, expectedHeadOid: $head}) { clientMutationId }
}`;
const DEQUEUE = "mutation($id: ID!) { dequeuePullRequest(input: {id: $id}) { clientMutationId } }";

/** Only GraphQL shows the queue of both classic protection and rulesets. A server without those fields has no queue. */
export function githubMergeQueue({ http, address, route }: RepositoryApi): MergeQueue {
  const ask = (query: string, variables: object) => queryRepository(http, address.slug, query, variables);
  /** `ifHidden` runs when the token may not read the queue. */
  const askIfSupported = (query: string, variables: object, ifHidden = async () => {}) =>
    ask(query, variables).catch(async (error: unknown) => {
      if (error instanceof NoGraphqlError) return null;
      if (!(error instanceof ForgeError) || !/not accessible by/.test(error.detail)) throw error;
      await ifHidden();
      return null;
    });
  const requireEmptyQueues = async () => {
    const refs = await http.get(`${route}/git/matching-refs/${encodeURIComponent("heads/gh-readonly-queue/")}`);
    if (requireList(refs, "the merge queue's branches").length === 0) return;
    throw new ForgeError(
      "A merge queue is waiting, and this token may not read it. Grant it read access to merge queues.",
      403,
    );
  };
  const entryOf = async (number: number) => valueAt(await ask(ENTRY, { number }), "pullRequest");
  return {
    isRequired: async (branch) => Boolean(valueAt(await askIfSupported(QUEUE, { branch }), "mergeQueue")),
    async add(number, head) {
      const pull = await entryOf(number);
      if (valueAt(pull, "mergeQueueEntry")) return;
      try {
        await graphql(http, ENQUEUE, { id: textAt(pull, "id"), head });
      } catch (error) {
        // The reply may have been lost.
        if (valueAt(await entryOf(number), "mergeQueueEntry")) return;
        // GraphQL refuses with status 200 and a message.
        const isRefusal = error instanceof ForgeError && error.status === null && error.detail !== "";
        throw isRefusal ? new ForgeError(error.message, 422, error.detail) : error;
      }
    },
    async remove(number) {
      await graphql(http, DEQUEUE, { id: textAt(await entryOf(number), "id") });
    },
    async groups(branches) {
      if (branches.length === 0) return [];
      const queue = `{ configuration { mergingStrategy } entries(first: 50) { ${ENTRIES} } }`;
      const query = inRepository(
        branches.map((_, at) => `$b${at}: String!`).join(", "),
        branches.map((_, at) => `b${at}: mergeQueue(branch: $b${at}) ${queue}`).join(" "),
      );
      const variables = Object.fromEntries(branches.map((name, at) => [`b${at}`, name]));
      const reply = await askIfSupported(query, variables, requireEmptyQueues);
      const groups: MergeGroup[] = [];
      for (const [at, branch] of branches.entries()) {
        const first = valueAt(reply, `b${at}.entries`);
        const next = async (after: string) => valueAt(await ask(NEXT_ENTRIES, { branch, after }), "mergeQueue.entries");
        const entries = first ? await allOf(connectionPages(first, next)) : [];
        entries.sort((a, b) => (numberAt(a, "position") ?? 0) - (numberAt(b, "position") ?? 0));
        const staysOnFailure = textAt(reply, `b${at}.configuration.mergingStrategy`) === "HEADGREEN";
        groups.push(...entries.flatMap((entry) => readEntry(entry, staysOnFailure)));
      }
      return groups;
    },
  };
}

/** An entry has no commit until its turn comes, or if it conflicts. */
function readEntry(entry: unknown, staysOnFailure: boolean): MergeGroup[] {
  const number = numberAt(entry, "pullRequest.number");
  const [head, base, commit] = ["pullRequest.headRefOid", "baseCommit.oid", "headCommit.oid"].map((path) =>
    commitAt(entry, path),
  );
  return number !== null && head && base && commit ? [{ number, head, base, commit, staysOnFailure }] : [];
}
