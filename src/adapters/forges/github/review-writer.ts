import { listAt, numberAt, textAt, valueAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf, linkedPages } from "../common/paging.js";
import { loginAt } from "../common/rest-pull.js";
import { unlessAbsent } from "../errors.js";
import type { ReviewWriter, Thread } from "../review-writer.js";
import { graphql, NoGraphqlError } from "./graphql.js";
import { connectionPages, queryRepository } from "./queries.js";

const EVENTS = { approved: "APPROVE", "changes-requested": "REQUEST_CHANGES", commented: "COMMENT" };

const THREADS = `query($owner: String!, $name: String!, $number: Int!, $after: String) {
  repository(owner: $owner, name: $name) { pullRequest(number: $number) { reviewThreads(first: 100, after: $after) {
    pageInfo { hasNextPage endCursor }
    nodes { id isResolved resolvedBy { login } comments(first: 1) { nodes { body author { __typename login } } } }
  } } }
}`;
const RESOLVE = "mutation($id: ID!) { resolveReviewThread(input: {threadId: $id}) { thread { id } } }";

export function githubReviewWriter({ http, route, address }: RepositoryApi): ReviewWriter {
  return {
    async post({ number, head }, { verdict, body, comments }) {
      await http.send("POST", `${route}/pulls/${number}/reviews`, {
        event: EVENTS[verdict],
        commit_id: head,
        body,
        comments: comments.map(({ path, line, body }) => ({ path, line, side: "RIGHT", body })),
      });
    },
    async withdraw({ number }, { id }, message) {
      await http.send("PUT", `${route}/pulls/${number}/reviews/${id}/dismissals`, { message });
    },
    async threads({ number }) {
      const page = async (after: string | null) =>
        valueAt(await queryRepository(http, address.slug, THREADS, { number, after }), "pullRequest.reviewThreads");
      try {
        return (await allOf(connectionPages(await page(null), page))).map(readThreadNode);
      } catch (error) {
        if (!(error instanceof NoGraphqlError)) throw error;
        const comments = (await unlessAbsent(allOf(linkedPages(http, `${route}/pulls/${number}/comments`)))) ?? [];
        return comments.filter((comment) => numberAt(comment, "in_reply_to_id") === null).map(readComment);
      }
    },
    async resolve(_, { id }) {
      if (id !== "") await graphql(http, RESOLVE, { id });
      return id !== "";
    },
  };
}

function readThreadNode(node: unknown): Thread {
  const [first] = listAt(node, "comments.nodes");
  return {
    id: textAt(node, "id") ?? "",
    author: loginAt(first, "author"),
    body: textAt(first, "body") ?? "",
    isResolved: valueAt(node, "isResolved") === true,
    resolver: loginAt(node, "resolvedBy"),
  };
}

/** REST has comments but no threads, so it provides the text but no id to resolve. */
function readComment(comment: unknown): Thread {
  const body = textAt(comment, "body") ?? "";
  return { id: "", author: loginAt(comment, "user"), body, isResolved: false, resolver: null };
}
