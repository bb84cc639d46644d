// Gitea modelled its pull requests on GitHub's, so one reader serves both.

import { textAt, textsAt, valueAt } from "../../../util/json.js";
import { commitAt, requireNumber, timeAt } from "../json.js";
import type { Pull } from "../pull.js";

/** A GitHub App is `name[bot]` in REST and `name` in GraphQL, where a person could hold the same name. */
export function loginAt(value: unknown, path: string): string | null {
  const login = textAt(value, `${path}.login`) ?? textAt(value, `${path}.username`);
  const isApp = (textAt(value, `${path}.__typename`) ?? textAt(value, `${path}.type`)) === "Bot";
  return login && isApp && !login.endsWith("[bot]") ? `${login}[bot]` : login;
}

/** A fork that was deleted is null. */
function isFromFork(item: unknown): boolean {
  const [from, into] = [textAt(item, "head.repo.full_name"), textAt(item, "base.repo.full_name")];
  return valueAt(item, "head.repo") === null || (from !== null && into !== null && from !== into);
}

/** `urlOf` gives the link, for a reply that has none. */
export function readRestPull(item: unknown, urlOf: (number: number) => string): Pull {
  const number = requireNumber(item, "number");
  const mergedAt = timeAt(item, "merged_at");
  // GitHub's lists have no "merged", and an unmerged pull request has a test merge as its merge commit.
  const isMerged = (valueAt(item, "merged") ?? mergedAt !== null) === true;
  const unmerged = textAt(item, "state") === "open" ? "open" : "closed";
  const branch = textAt(item, "head.ref") ?? "";
  return {
    number,
    title: textAt(item, "title") ?? "",
    url: textAt(item, "html_url") ?? urlOf(number),
    author: loginAt(item, "user"),
    state: isMerged ? "merged" : unmerged,
    isDraft: valueAt(item, "draft") === true,
    base: textAt(item, "base.ref") ?? "",
    head: commitAt(item, "head.sha"),
    // Once the branch is deleted, Gitea gives the pull ref, and keeps the name as the label.
    headBranch: (isMerged && branch.startsWith("refs/pull/") && textAt(item, "head.label")) || branch,
    ...(isFromFork(item) && { isFromFork: true }),
    landedAs: isMerged ? commitAt(item, "merge_commit_sha") : null,
    mergedAt: isMerged ? mergedAt : null,
    updatedAt: timeAt(item, "updated_at"),
    labels: textsAt(item, "labels", "name"),
    mergeBase: commitAt(item, "merge_base") ?? undefined,
  };
}

/**
 * Whether a pull request goes into this repository, since a commit's lookup can name one of a fork or of a parent.
 * `fullName` gives the repository's present name, and is called only when the slug may be an old one.
 */
export async function goesInto(item: unknown, slug: string, fullName: () => Promise<string | null>): Promise<boolean> {
  const target = textAt(item, "base.repo.full_name")?.toLowerCase();
  return !target || target === slug.toLowerCase() || target === (await fullName())?.toLowerCase();
}
