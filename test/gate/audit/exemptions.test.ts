import { expect, test } from "vitest";
import { withRecord } from "../../../src/adapters/forges/record.js";
import { openClone } from "../../../src/gate/merge/clone.js";
import { checkReadiness } from "../../../src/gate/merge/readiness.js";
import type { StoredPull } from "../../stand-ins/forge/model.js";
import type { Files } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { A_TO_B, B_TO_A, LAYERS, NO_CYCLES, reviewedRepo, VIOLATION } from "../review/reviewed-repo.js";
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

test("a release commit cannot hide an edit in line ends or in the encoding", async () => {
  const source = (version: string, end = "\n") => `const Version = "${version}"\n// On.${end}var _ = guard()\n`;
  const names = ["crlf.go", "cr.go", "wide.go"];
  const files = Object.fromEntries(names.map((name) => [name, source("1.0")]));
  const { repo, audit } = await released("gitea", { ...files, ...policyFile({ release_files: names }) });
  repo.pushDirectly({ "crlf.go": source("1.1", "\r\n") });
  const hidden = [
    repo.pushDirectly({ "cr.go": source("1.1", "\r") }),
    repo.pushDirectly({ "wide.go": source("1.1").replace(/./gs, "$&\0") }),
  ];
  expect(digest(await audit()).direct).toEqual(hidden);
});

test("the bot's approval carries over to a cherry-pick only from rules that this branch can rely on", async () => {
  const policy = policyFile({ branch: ["main", "release/*"], accept_cherry_picks: true });
  const { repo, audit } = await released("gitea", { ...policy, ...specFile([{ ...LAYERS, id: "OLD-1" }]) });
  repo.bare.setRef("refs/heads/release/old", repo.tip());
  repo.land(specFile([LAYERS]));
  for (const name of ["same", "weakened"]) repo.bare.setRef(`refs/heads/release/${name}`, repo.tip());
  repo.pushDirectly(specFile([{ ...LAYERS, severity: "warning" }]), "Weaken", "release/weakened");
  const [, ...refused] = ["same", "weakened", "old"].map((name) => {
    const pull = repo.openPull({ commits: [{ [name]: name }], base: `release/${name}` });
    const record = { head: pull.head, base: pull.base, verdict: "approved", specDigest: "", grades: {} } as const;
    repo.approve(pull, "review-bot", { body: withRecord(record, "") });
    repo.merge(pull, "squash");
    return repo.pushDirectly({ [name]: name });
  });
  expect((await audit()).direct_pushes).toMatchObject(
    refused.map((sha) => ({ sha, reason: expect.stringContaining("reviewed under other rules") })),
  );
});

test("the approved files on an older base are not the same change, since they undo a revert", async () => {
  const { repo, audit } = await released("gitea", policyFile({ accept_branch_updates: true }));
  const older = repo.tip();
  repo.land({ mistake: "x" });
  const pull = repo.openPull({ commits: [{ a: "a" }] });
  repo.approve(pull);
  repo.land({ mistake: null });
  repo.moveHead(pull, repo.bare.commitTree(`${pull.head}^{tree}`, [older], "Same files"));
  repo.merge(pull);
  expect(digest(await audit()).pulls).toEqual(["#1 approved", "#3 approved", "#2 blocked"]);
});

test.each([
  ["stays for the findings that they saw", VIOLATION, {}, { status: "success", outcome: "pass" }],
  ["does not cover findings that the update brought", A_TO_B, NO_CYCLES, { status: "red", outcome: "fail" }],
])("after an update of the branch, a maintainer's overrule %s", async (_, change, files, expected) => {
  const s = await reviewedRepo("gitea", {
    ...files,
    ...policyFile({ maintainers: ["lead"], accept_branch_updates: true }),
  });
  const { repo } = s;
  const [from, pull] = [repo.tip(), s.open(change)];
  await s.review(pull);
  repo.approve(pull, "lead");
  repo.land(B_TO_A);
  const parents = [pull.head, repo.tip()] as const;
  repo.moveHead(pull, repo.bare.commitTree(repo.bare.mergedTree(...parents), parents, "Update branch"));
  await s.review(pull);
  const status = s.status(pull);
  repo.merge(pull);
  expect({ status, outcome: (await auditedRepo(repo).audit({ from })).outcome }).toEqual(expected);
});
