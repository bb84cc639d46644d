// In a native stack, each pull request is reviewed against the branch of the one below it, and all of them land on the
// stack's base. GitHub does not document which base it reports for them afterwards, so either is accepted.
import { setTimeout as sleep } from "node:timers/promises";
import { listAt, numberAt, textAt } from "../../../util/json.js";
import { memo } from "../../../util/memo.js";
import type { RepositoryApi } from "../common/api.js";
import { ForgeError, unlessAbsent } from "../errors.js";
import { commitAt, timeAt } from "../json.js";
import type { MergeParameters } from "../merging.js";
import type { Pull } from "../pull.js";

const MERGE_POLLS = 120;

/** Returns a function that completes a merged pull request with its place in a stack. `item` is the forge's reply for it. */
export function stackReader({ http, route }: RepositoryApi): (pull: Pull, item: unknown) => Promise<Pull> {
  const stackOf = memo((number: number) => unlessAbsent(http.get(`${route}/stacks/${number}`)));
  const landedCommitOf = memo(async (number: number) =>
    commitAt(await http.get(`${route}/pulls/${number}`), "merge_commit_sha"),
  );
  return async (pull, item) => {
    const stackNumber = numberAt(item, "stack.number");
    const stack = stackNumber !== null && pull.state === "merged" ? await stackOf(stackNumber) : null;
    const [base, layers] = [textAt(stack, "base.ref"), listAt(stack, "pull_requests")];
    const at = layers.findIndex((layer) => numberAt(layer, "number") === pull.number);
    if (!base || at === -1) return pull;
    const [below, above] = [readMergedLayer(layers[at - 1]), readMergedLayer(layers[at + 1])];
    if (at > 0 && !below) return pull;
    // One merge commit lands the top layer's head, whose history holds the heads of the others.
    const sharesMerge = above !== undefined && (await landedCommitOf(above.number)) === pull.landedAs;
    return { ...pull, base, landedAs: sharesMerge ? pull.head : pull.landedAs, ...(below && { stackedOn: below }) };
  };
}

function readMergedLayer(layer: unknown): Pull["stackedOn"] {
  const [number, head, headBranch] = [
    numberAt(layer, "number"),
    commitAt(layer, "head.sha"),
    textAt(layer, "head.ref"),
  ];
  const mergedAt = timeAt(layer, "merged_at");
  return number !== null && head && headBranch && mergedAt !== null
    ? { number, head, headBranch, mergedAt }
    : undefined;
}

/** Merging a layer also merges those below it, whose heads the request cannot name. So only the lowest is merged. */
export function requireLowestLayer(pull: unknown): void {
  const base = textAt(pull, "base.ref");
  if (base === textAt(pull, "stack.base.ref")) return;
  const detail = `it is in a stack, and the pull request of ${base} has to be merged first`;
  throw new ForgeError(detail, 405, detail);
}

/** The ordinary route refuses a pull request that is in a stack. */
export async function mergeLayer(
  { http, route }: RepositoryApi,
  { number, head, style }: MergeParameters,
): Promise<void> {
  const path = `${route}/pulls/${number}/merge-async`;
  let result = await http.send("PUT", path, { sha: head, merge_method: style, merge_action: "direct_merge" });
  const id = encodeURIComponent(textAt(result, "details.uuid") ?? "");
  for (let poll = 0; textAt(result, "status") === "pending" && poll < MERGE_POLLS; poll++) {
    await sleep(Math.min(50 * 2 ** poll, 1000));
    result = await http.get(`${path}/${id}`);
  }
  const detail = textAt(result, "details.message") ?? "the merge failed";
  if (textAt(result, "status") === "failed") throw new ForgeError(detail, 405, detail);
}
