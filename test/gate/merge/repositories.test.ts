import { join } from "node:path";
import { expect, test } from "vitest";
import { listRepositories } from "../../../src/adapters/forges/repositories.js";
import { scratchFolder, writeFiles } from "../../support/repo.js";

const env = { INVARIANTS_FORGE_URL: "https://git.example.com/sub", INVARIANTS_FORGE: "gitea" };

async function listed(content: string | Buffer, names: string[] = []) {
  const folder = scratchFolder();
  writeFiles(folder, { "repos.txt": content });
  const locations = await listRepositories(folder, names, { env, repos: join(folder, "repos.txt") });
  return locations.map(({ kind, url, slug }) => `${kind} ${url} ${slug}`);
}

test("takes names and URLs, once each, from arguments and from a file as Windows saves it", async () => {
  const lines = [
    "# ours",
    " Acme/Shop ",
    "",
    "https://git.example.com/sub/acme/api.git # new",
    "git@github.com:acme/web",
  ];
  const text = `\uFEFF${[...lines, "https://code.example.com/a/b/c GitLab"].join("\r\n")}`;
  expect(await listed(Buffer.from(text, "utf16le"), ["acme/shop"])).toEqual([
    "gitea https://git.example.com/sub acme/shop",
    "gitea https://git.example.com/sub acme/api",
    "github https://github.com acme/web",
    "gitlab https://code.example.com a/b/c",
  ]);
});

test("names every bad line, and refuses an empty list", async () => {
  await expect(listed("acme/shop\nshop\na/b c/d e/f\n")).rejects.toThrow(/repos.txt:2: .*\n.*repos.txt:3: /);
  await expect(listed("# nothing\n")).rejects.toThrow("lists no repository");
});
