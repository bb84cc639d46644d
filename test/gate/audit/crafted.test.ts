import { expect, test } from "vitest";
import { useForge } from "../../stand-ins/forge/use.js";
import { auditedRepo, digest, policyFile, released } from "./audited-repo.js";

test.each([
  ["as a third parent", (old: string, head: string, tip: string) => [old, head, tip]],
  ["in the head's place", (old: string, _: string, tip: string) => [old, tip]],
])("a merge that has the branch's tip %s cannot undo what was reviewed", async (_, parentsOf) => {
  const { repo, audit } = await released("gitea");
  const old = repo.tip();
  const pull = repo.openPull({ commits: [{ a: "a" }] });
  repo.approve(pull);
  repo.land({ "security-fix": "x" });
  const merge = repo.bare.commitTree(`${pull.head}^{tree}`, parentsOf(old, pull.head, repo.tip()), "Merge");
  repo.markMerged(pull, merge);
  repo.bare.setRef("refs/heads/main", merge);
  expect(digest(await audit())).toEqual({ outcome: "fail", pulls: ["#2 approved", "#1 blocked"], direct: [] });
});

test("an empty pull request does not account for the direct push that is its head", async () => {
  const { repo, audit } = await released("gitea");
  const direct = repo.pushDirectly({ "back-door": "x" });
  const pull = repo.openPull({ commits: [] });
  repo.approve(pull);
  repo.markMerged(pull, direct);
  expect((await audit()).pulls).toMatchObject([
    { status: "blocked", reason: expect.stringContaining("after the merge") },
  ]);
});

test("a first release is audited again when the history began with the policy alone", async () => {
  const repo = (await useForge("gitea")).createRepo(policyFile());
  const direct = repo.pushDirectly({ b: "b" });
  repo.tag("2026.1.0");
  repo.land({ c: "c" });
  expect(await auditedRepo(repo).audit()).toMatchObject({
    outcome: "fail",
    from: null,
    direct_pushes: [{ sha: direct }],
  });
});
