import { expect, test } from "vitest";
import { openClone } from "../../../src/gate/merge/clone.js";
import { checkReadiness } from "../../../src/gate/merge/readiness.js";
import type { StoredPull } from "../../stand-ins/forge/model.js";
import type { Files } from "../../support/repo.js";
import { reviewedRepo } from "../review/reviewed-repo.js";
import { auditedRepo, digest, longFile, policyFile, released } from "./audited-repo.js";

const manifest = (version: string, more = {}) => ({ "package.json": JSON.stringify({ version, ...more }) });

test("a release commit needs no pull request once release_files is in force, and any other edit there does", async () => {
  const { repo, audit } = await released("gitea", manifest("1.0.0"));
  const early = repo.pushDirectly(manifest("1.0.1"));
  repo.land(policyFile({ release_files: ["package.json", "CHANGELOG.md"] }));
  const release = repo.pushDirectly({ ...manifest("1.1.0"), "CHANGELOG.md": "# 1.1.0" });
  const unlisted = repo.pushDirectly({ ...manifest("1.2.0"), "NEWS.md": "x" });
  const script = repo.pushDirectly(manifest("1.3.0", { scripts: { postinstall: "x" } }));
  expect(await audit()).toMatchObject({
    exempt: [{ sha: release }],
    direct_pushes: [
      { sha: early, reason: expect.stringContaining('list package.json in "release_files"') },
      { sha: unlisted },
      {
        sha: script,
        reason: expect.stringContaining("more than the project's version or a changelog in package.json"),
      },
    ],
  });
});

test("only an exact cherry-pick of a whole, approved pull request passes, and only on request", async () => {
  const twice = (first: string, second: string) => ({
    "twice.txt": `${longFile({ 9: first })}${longFile({ 9: second })}`,
  });
  const branch = ["main", "release/*"];
  const { repo, audit } = await released("gitea", { ...policyFile({ branch }), ...twice("a", "a") });
  repo.bare.setRef("refs/heads/release/old", repo.tip());
  repo.land(policyFile({ branch, accept_cherry_picks: true }));
  repo.bare.setRef("refs/heads/release/1", repo.tip());
  repo.land({ "long.txt": longFile({ 1: "feature" }) }, "squash");
  repo.land({ "long.txt": longFile({ 1: "feature", 20: "fix" }) }, "squash");
  repo.land([{ a: "a" }, { b: "b" }]);
  repo.land([{ c: "c" }, { d: "d" }], "rebase");
  repo.land(twice("b", "a"), "squash");
  repo.land({ e: "e" }, "squash", "stranger");
  repo.land({ f: "  f\n" }, "squash");

  const push = (...commits: Files[]) => commits.map((files) => repo.pushDirectly(files, "Pick", "release/1"));
  const exact = push({ "long.txt": longFile({ 20: "fix" }) }, { a: "a" }, { b: "b" });
  const [part, elsewhere, unapproved, spaced] = push({ c: "c" }, twice("a", "b"), { e: "e" }, { f: "f\n" });
  const report = await audit({ to: "origin/release/1" });
  expect({ exempt: report.exempt.map(({ sha }) => sha), direct: digest(report).direct }).toEqual({
    exempt: exact,
    direct: [part, elsewhere, unapproved, spaced],
  });
  const unasked = repo.pushDirectly({ "long.txt": longFile({ 20: "fix" }) }, "Pick", "release/old");
  expect(digest(await audit({ to: "origin/release/old" })).direct).toEqual([unasked]);
});

test.each(["gitea", "github", "gitlab"] as const)(
  "on %s, an approval can outlive an update that changes nothing",
  async (kind) => {
    const reviewers = ["ann"];
    const s = await reviewedRepo(kind, policyFile({ reviewers }));
    const { repo } = s;
    const from = repo.tip();
    const updated = (name: string, extra?: Files): StoredPull => {
      const pull = s.open({ [name]: name });
      repo.approve(pull, "ann");
      repo.land({ [`${name}-base`]: "x" }, "merge", "ann");
      const tree = repo.bare.mergedTree(pull.head, repo.tip());
      repo.moveHead(pull, repo.bare.commitTree(tree, [pull.head, repo.tip()], "Update branch"));
      if (extra) repo.push(pull, extra);
      return pull;
    };
    repo.merge(updated("unasked"));
    repo.land(policyFile({ reviewers, accept_branch_updates: true }), "merge", "ann");
    const [same, edited] = [updated("same"), updated("edited", { edited: "edited " })];
    const clone = await openClone({ cwd: s.local.root, env: s.env }, "a test");
    const states = [];
    for (const pull of [same, edited]) {
      states.push((await checkReadiness(clone, pull.number)).conditions.at(-1)?.state);
      repo.merge(pull, "squash");
    }
    const { pulls } = await auditedRepo(repo).audit({ from });
    expect({ states, blocked: pulls.filter(({ passed }) => !passed).map(({ number }) => number) }).toEqual({
      states: ["met", "stale"],
      blocked: [1, edited.number],
    });
  },
);
