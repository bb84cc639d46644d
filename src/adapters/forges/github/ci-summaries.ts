import { sum } from "../../../util/collections.js";
import { listAt, numberAt, textAt, valueAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf } from "../common/paging.js";
import { requireNumber } from "../json.js";
import { pullRequestPages } from "./queries.js";

// Counts by state are quick. Listing the checks of this many pull requests can exceed GitHub's time limit.
const queryOf = (size: number) => `query($owner: String!, $name: String!, $after: String) {
  repository(owner: $owner, name: $name) { pullRequests(states: [OPEN], first: ${size}, after: $after) {
    pageInfo { hasNextPage endCursor }
    nodes { number commits(last: 1) { nodes { commit { statusCheckRollup { contexts(first: 1) {
      checkRunCountsByState { state count } statusContextCountsByState { state count }
    } } } } } }
  } }
}`;
const FAILED = ["ERROR", "FAILURE", "TIMED_OUT", "CANCELLED", "STARTUP_FAILURE", "STALE"];
const RUNNING = ["EXPECTED", "PENDING", "QUEUED", "IN_PROGRESS", "WAITING", "ACTION_REQUIRED"];

/** For each open pull request, how many checks have failed, and whether any is running. */
export async function readCiSummaries({ http, address }: RepositoryApi): Promise<Map<number, string>> {
  const nodes = await allOf(pullRequestPages(http, address.slug, queryOf));
  return new Map(nodes.map((node) => [requireNumber(node, "number"), summaryOf(node)]));
}

function summaryOf(node: unknown): string {
  const contexts = valueAt(listAt(node, "commits.nodes")[0], "commit.statusCheckRollup.contexts");
  const counts = [...listAt(contexts, "checkRunCountsByState"), ...listAt(contexts, "statusContextCountsByState")];
  const countIn = (states: readonly string[]) =>
    sum(counts, (item) => (states.includes(textAt(item, "state") ?? "") ? (numberAt(item, "count") ?? 0) : 0));
  return `${countIn(FAILED)} failed, ${countIn(RUNNING) > 0 ? "running" : "ended"}`;
}
