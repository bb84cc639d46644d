import { expect, test } from "vitest";
import { type LocationHints, locate } from "../../../src/adapters/forges/location.js";
import { addressOf, parseRemote } from "../../../src/adapters/forges/remote.js";
import { Repo } from "../../support/repo.js";

function located(remote: string, hints: Partial<LocationHints> = {}): string {
  const { kind, apiUrl, slug } = locate({ remote: parseRemote(remote), env: {}, ...hints });
  return `${kind} ${apiUrl} ${slug}`;
}

test.each<[string, Partial<LocationHints>, string]>([
  ["git@github.com:acme/shop.git", {}, "github https://api.github.com acme/shop"],
  ["ssh://git@ssh.github.com:443/acme/shop", {}, "github https://api.github.com acme/shop"],
  ["https://me:secret@github.com/acme/shop.git/", {}, "github https://api.github.com acme/shop"],
  ["https://acme.ghe.com/acme/shop", {}, "github https://api.acme.ghe.com acme/shop"],
  ["git@code.example:acme/shop", { policyForge: "github" }, "github https://code.example/api/v3 acme/shop"],
  ["ssh://git@codeberg.org:2222/acme/shop.git", {}, "gitea https://codeberg.org/api/v1 acme/shop"],
  [
    "http://example.com:3000/git/acme/shop.git",
    { forge: "forgejo" },
    "gitea http://example.com:3000/git/api/v1 acme/shop",
  ],
  ["git@gitlab.com:acme/team/shop.git", {}, "gitlab https://gitlab.com/api/v4 acme/team/shop"],
  [
    "https://example.com/lab/acme/team/shop",
    { forgeUrl: "example.com/lab/api/v4/" },
    "gitlab https://example.com/lab/api/v4 acme/team/shop",
  ],
  [
    "/srv/acme/shop.git",
    { env: { INVARIANTS_FORGE_URL: "https://example.com", GITLAB_TOKEN: "t" } },
    "gitlab https://example.com/api/v4 acme/shop",
  ],
  ["git@example.com:acme/shop", { env: { GITEA_TOKEN: "t" }, slug: "a/b" }, "gitea https://example.com/api/v1 a/b"],
  // A file must not get Gitea's token sent to GitHub.
  ["git@github.com:acme/shop", { policyForge: "gitea" }, "github https://api.github.com acme/shop"],
])("%s with %j", (remote, hints, expected) => {
  expect(located(remote, hints)).toBe(expected);
});

test.each<[string, Partial<LocationHints>, string]>([
  ["git@example.com:acme/shop", { env: { GITHUB_TOKEN: "t" } }, "Cannot tell which forge"],
  ["/srv/shop.git", { forge: "gitea" }, "Give --forge-url"],
  ["git@github.com:acme/shop", { slug: "../user" }, "not a repository's name"],
  ["git@github.com:acme/shop", { slug: "a/b?c" }, "not a repository's name"],
  ["git@github.com:acme/shop", { forge: "svn" }, "Unknown forge"],
  ["git@github.com:acme/shop", { forgeUrl: "ftp://example.com" }, "not valid"],
])("refuses %s with %j", (remote, hints, words) => {
  expect(() => located(remote, hints)).toThrow(words);
});

test("an alias from insteadOf is expanded", async () => {
  const repo = Repo.create();
  repo.git("remote", "add", "origin", "gh:acme/shop");
  repo.git("config", "url.https://github.com/.insteadOf", "gh:");
  expect(await addressOf(repo.root, "origin")).toEqual({ origin: "https://github.com", segments: ["acme", "shop"] });
});
