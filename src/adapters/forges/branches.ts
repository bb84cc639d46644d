import { textAt } from "../../util/json.js";
import { ForgeError, unlessAbsent } from "./errors.js";
import type { Forge } from "./forge.js";
import { commitAt } from "./json.js";
import { allOf, countedPages, linkedPages } from "./paging.js";

/** Null when the forge shows no such branch. */
export async function branchTip({ http, route, location }: Forge, branch: string): Promise<string | null> {
  const about = await unlessAbsent(http.get(`${route}/${folderOf(location)}branches/${encodeURIComponent(branch)}`));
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

export async function listBranches({ http, route, location }: Forge): Promise<string[]> {
  const pages = location.kind === "gitea" ? countedPages : linkedPages;
  return (await allOf(pages(http, `${route}/${folderOf(location)}branches`))).flatMap(
    (item) => textAt(item, "name") ?? [],
  );
}

/** A small file as a branch has it, or null when it has none. */
export async function fileOnBranch(forge: Forge, branch: string, path: string): Promise<Buffer | null> {
  const { http, route, location } = forge;
  const files = location.kind === "gitlab" ? "repository/files" : "contents";
  const file = await unlessAbsent(http.get(`${route}/${files}/${encodeURIComponent(path)}`, { ref: branch }));
  if (file === null) return null;
  if (textAt(file, "encoding") === "base64") return Buffer.from(textAt(file, "content") ?? "", "base64");
  throw new ForgeError(`The forge does not give ${path} on ${branch} as a file. Check that it is a small, plain one.`);
}

function folderOf({ kind }: Forge["location"]): string {
  return kind === "gitlab" ? "repository/" : "";
}
