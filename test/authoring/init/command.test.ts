import { existsSync, readdirSync, symlinkSync } from "node:fs";
import toml from "@iarna/toml";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { addAll } from "../../../src/authoring/init/additions.js";
import { type Choices, extrasFor } from "../../../src/authoring/init/choices.js";
import { readRepositoryFacts } from "../../../src/authoring/init/facts.js";
import { findRoot } from "../../../src/check/root.js";
import { loadPolicy } from "../../../src/core/policy/load.js";
import { matchesRef } from "../../../src/core/policy/policy.js";
import { invariants } from "../../support/cli.js";
import { Repo, scratchFolder } from "../../support/repo.js";
import { SHOP } from "./support.js";

async function add(repo: Repo, choices: Choices) {
  return addAll(repo.root, await extrasFor(await readRepositoryFacts(await findRoot({ cwd: repo.root })), choices));
}

test("sets up everything from a subfolder, and a second run changes nothing", async () => {
  const repo = Repo.create(SHOP);
  repo.git("remote", "add", "origin", "git@github.com:acme/shop.git");
  const args = ["init", "--just", "--ci", "--reviewer", "@review-bot", "--hook"];
  const first = await invariants(args, { cwd: repo.path("src") });
  expect(first).toMatchObject({ code: 0, stderr: "", stdout: expect.stringContaining("Set INVARIANTS_PACKAGE") });
  expect(repo.git("status", "--porcelain", "-uall").split("\n")).toEqual([
    "?? .github/workflows/invariants.yml",
    "?? invariants/gate.schema.json",
    "?? invariants/gate.toml",
    "?? invariants/invariants.schema.json",
    "?? invariants/invariants.toml",
    "?? justfile",
  ]);
  expect(existsSync(repo.path(".git/hooks/pre-push"))).toBe(true);
  for (const file of ["invariants/invariants.toml", "invariants/gate.toml"]) {
    const [, schema] = /^#:schema (.+)\n\n/.exec(repo.read(file)) ?? [];
    expect(
      new Ajv({ strict: false }).validate(JSON.parse(repo.read(`invariants/${schema}`)), toml.parse(repo.read(file))),
    ).toBe(true);
  }

  repo.commit({ "invariants/invariants.toml": "mine", ".github/workflows/invariants.yml": "mine" });
  const second = await invariants(args, { cwd: repo.root });
  expect(second.stdout).toContain("Kept the existing invariants/invariants.toml");
  expect({ code: second.code, changes: repo.git("status", "--porcelain") }).toEqual({ code: 0, changes: "" });
});

test("leaves what it read in the cache, and says how to add more", async () => {
  const cache = scratchFolder();
  const { stdout } = await invariants(["init"], { cwd: Repo.create(SHOP).root, env: { INVARIANTS_CACHE_DIR: cache } });
  expect(stdout).toContain("invariants init --ci");
  expect(readdirSync(cache, { recursive: true }).length).toBeGreaterThan(1);
});

test("--print writes nothing, and a wrong flag stops the run before anything is written", async () => {
  const repo = Repo.create(SHOP);
  expect((await invariants(["init", "--print"], { cwd: repo.root })).stdout).toMatch(/^#:schema .*PACKAGES-001/s);
  expect(await invariants(["init", "--draft"], { cwd: repo.root })).toMatchObject({ code: 2 });
  expect(await invariants(["init", "--hook"], { cwd: repo.root })).toMatchObject({ code: 2 });
  expect(repo.git("status", "--porcelain")).toBe("");
});

test.each<[Choices, string]>([
  [{ ci: true }, "Cannot tell which CI"],
  [{ ci: "github", installFrom: "./tool.tgz" }, "install source"],
  [{ ci: "github", installFrom: "https://me:secret@example.com/tool.tgz" }, "install source"],
  [{ ci: "github", installFrom: `https://example.com/$\{{secrets.KEY}}` }, "install source"],
  [{ installFrom: "tool@1.0.0" }, "Add --ci"],
  [{ reviewer: [" "] }, '"reviewers" is empty'],
])("refuses %j", async (choices, message) => {
  await expect(add(Repo.create(), choices)).rejects.toThrow(message);
});

test("adds the recipe once, at the end of a justfile and in its style", async () => {
  const old = 'invariants := "x"\r\nbuild:\r\n\tmake';
  const repo = Repo.create().write({ Justfile: old });
  expect(await add(repo, { just: true })).toMatchObject([{ path: "Justfile", action: "extended" }]);
  expect(await add(repo, { just: true })).toMatchObject([{ action: "kept" }]);
  expect(repo.read("Justfile")).toBe(
    `${old}\r\n\r\n# Check the architecture rules\r\n[positional-arguments]\r\ninvariants *args:\r\n\t@invariants "$@"\r\n`,
  );
});

test("keeps the pipelines that exist in working order", async () => {
  const repo = Repo.create({ ".gitlab-ci.yml": "mine", ".github/workflows/test.yml": "mine" });
  expect(await add(repo, { ci: "gitlab" })).toMatchObject([
    { path: ".gitlab/invariants.yml", next: expect.arrayContaining([expect.stringContaining("include:")]) },
  ]);
  expect(await add(repo, { ci: "gitea" })).toMatchObject([{ path: ".github/workflows/invariants.yml" }]);
  expect(repo.read(".gitlab-ci.yml")).toBe("mine");
});

test("writes through no link that leaves the repository", async () => {
  const [repo, elsewhere] = [Repo.create(), scratchFolder()];
  symlinkSync(elsewhere, repo.path(".github"));
  symlinkSync(`${elsewhere}/gate.toml`, repo.write({ "invariants/x": "" }).path("invariants/gate.toml"));
  await expect(add(repo, { ci: "github" })).rejects.toThrow("leaves the repository");
  expect(await add(repo, { reviewer: ["bot"] })).toMatchObject([{ action: "kept" }]);
  expect(readdirSync(elsewhere)).toEqual([]);
});

test.each(["v1.2.3", "2026.4.1"])("fits the policy to the default branch and to the tag %s", async (tag) => {
  const repo = Repo.create({ a: "" });
  const baseline = repo.git("rev-parse", "HEAD");
  repo.git("tag", tag);
  repo.git("switch", "--quiet", "--create", "feature");
  repo.commit();
  await add(repo, { reviewer: ["bot, other"], maintainer: ["@lead"] });
  const policy = await loadPolicy(repo.path("invariants/gate.toml"));
  expect(policy).toMatchObject({ branches: ["main"], reviewers: ["bot", "other"], maintainers: ["lead"], baseline });
  expect({ versionTag: matchesRef(policy.tags, tag), nightly: matchesRef(policy.tags, "nightly") }).toEqual({
    versionTag: true,
    nightly: false,
  });
});
