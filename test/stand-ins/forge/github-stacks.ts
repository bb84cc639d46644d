// GitHub's native stacks. Each repository has at most one, on `main`.
import { valueAt } from "../../../src/util/json.js";
import type { Files } from "../../support/repo.js";
import { STACKS } from "./github.js";
import type { StoredPull } from "./model.js";
import type { HostedRepo } from "./repo.js";
import { found, type Routes, utc } from "./route.js";

export function openStack(repo: HostedRepo, layers: readonly Files[][]): StoredPull[] {
  const pulls: StoredPull[] = [];
  for (const commits of layers) pulls.push(repo.openPull({ commits, base: pulls.at(-1)?.branch }));
  STACKS.set(repo, pulls);
  return pulls;
}

/** Lands all layers at once. It is not known whether GitHub then reports `main` as their base, so `retargets` says. */
export function mergeStack(repo: HostedRepo, style: "merge" | "squash" | "rebase", retargets = false): void {
  const { bare } = repo;
  const layers = (STACKS.get(repo) ?? []).map((pull) => ({ pull, own: repo.ownOf(pull) }));
  const apply = (onto: string, from: string, to: string) =>
    bare.commitTree(bare.mergedTree(bare.commitTree(`${onto}^{tree}`, [from], "Copy"), to), [onto], "Landed");
  let tip = repo.tip();
  const top = layers.at(-1)?.pull.head ?? "";
  if (style === "merge") tip = bare.commitTree(bare.mergedTree(tip, top), [tip, top], "Merge the stack");
  for (const { pull, own } of layers) {
    if (style === "squash") tip = apply(tip, own.mergeBase, pull.head);
    if (style === "rebase") tip = own.commits.reduce((onto, id) => apply(onto, `${id}^`, id), tip);
    if (retargets && pull.base !== "main") repo.retarget(pull, "main");
    repo.markMerged(pull, tip, style, own);
  }
  bare.setRef("refs/heads/main", tip);
}

const ASYNC_MERGE = "/repos/{owner}/{repo}/pulls/{number}/merge-async";

export const stackRoutes: Routes = {
  "GET /repos/{owner}/{repo}/stacks/{stack}": ({ repo }) => ({
    body: {
      number: 1,
      base: { ref: "main" },
      pull_requests: found(STACKS.get(repo)).map(({ number, branch, head, merge }) => ({
        number,
        merged_at: merge ? utc(merge.at) : null,
        head: { ref: branch, sha: head },
      })),
    },
  }),
  [`PUT ${ASYNC_MERGE}`]: ({ pull, body }) => {
    const uuid = valueAt(body, "sha") === pull.head ? "same-head" : "other-head";
    return { status: 202, body: { status: "pending", details: { uuid } } };
  },
  [`GET ${ASYNC_MERGE}/{uuid}`]: ({ repo, pull, params }) => ({
    body:
      params.uuid === "same-head"
        ? { status: "merged", details: { sha: repo.merge(pull) } }
        : { status: "failed", details: { message: "The head has changed." } },
  }),
};
