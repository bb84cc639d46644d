import { unlessAbsent } from "./errors.js";
import type { Forge } from "./forge.js";
import { commitAt } from "./json.js";
import { allOf, countedPages, linkedPages } from "./paging.js";

/** Null when the forge shows no such branch. */
export async function branchTip({ http, route, location }: Forge, branch: string): Promise<string | null> {
  const folder = location.kind === "gitlab" ? "repository/branches" : "branches";
  const about = await unlessAbsent(http.get(`${route}/${folder}/${encodeURIComponent(branch)}`));
  return commitAt(about, "commit.id") ?? commitAt(about, "commit.sha");
}

/** Commits that may once have been a pull request's head, the newest first. The present head is among them. */
export async function pastHeads({ http, route, location }: Forge, number: number): Promise<string[]> {
  const commits = `${route}/pulls/${number}/commits`;
  const pages = {
    gitea: () => countedPages(http, commits, { files: false, verification: false }),
    github: () => linkedPages(http, commits),
    gitlab: () => linkedPages(http, `${route}/merge_requests/${number}/versions`),
  }[location.kind]();
  const items = (await unlessAbsent(allOf(pages))) ?? [];
  const heads = items.flatMap((item) => commitAt(item, "sha") ?? commitAt(item, "head_commit_sha") ?? []);
  return location.kind === "github" ? heads.reverse() : heads;
}
