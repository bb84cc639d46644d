import { expect, test } from "vitest";
import { useForge } from "../../stand-ins/forge/use.js";
import { specFile } from "../../support/spec.js";
import { auditedRepo, digest, policyFile, released } from "./audited-repo.js";

const WITH_MALLORY = { reviewers: ["review-bot", "mallory"] };

test("an edit cannot approve itself, and counts for later changes once it is approved", async () => {
  const { repo, audit } = await released("gitea");
  repo.land(policyFile(WITH_MALLORY), "merge", "mallory");
  repo.land({ a: "a" }, "merge", "mallory");
  repo.land({ b: "b" }, "merge", "ann");
  repo.land([policyFile({ reviewers: ["mallory", "ann"] }), { c: "c" }], "rebase");
  repo.land({ d: "d" }, "merge", "ann");
  repo.land({ e: "e" }, "merge", "review-bot");
  // The approved edit showed only that ann came and review-bot went.
  repo.land({ f: "f" }, "merge", "mallory");
  expect(digest(await audit()).pulls).toEqual(
    ["blocked", "blocked", "blocked", "approved", "approved", "blocked", "blocked"].map(
      (status, index) => `#${index + 1} ${status}`,
    ),
  );
});

test("an unapproved waiver, baseline or tag pattern has no effect", async () => {
  const { repo, audit } = await released("github");
  const direct = repo.pushDirectly({ a: "a" });
  const edit = repo.pushDirectly(
    policyFile({ waiver: [{ commit: direct, reason: "Mine" }], baseline: direct, tags: ["mine-*"] }),
  );
  repo.tag("mine-1");
  repo.land({ b: "b" });
  const report = await audit();
  expect(report).toMatchObject({ from: "2026.1.0", waivers: [], notes: [expect.stringContaining("is not in force")] });
  expect(digest(report).direct).toEqual([direct, edit]);
});

test("an unapproved edit from before --from still has no effect, and an approved one does", async () => {
  const { repo, audit } = await released("gitea", {}, { pageLimit: 2 });
  repo.land([policyFile({ reviewers: ["review-bot", "ann"] }), { a: "a" }], "rebase");
  repo.pushDirectly(policyFile({ reviewers: ["review-bot", "ann", "mallory"] }));
  repo.forge.clock.advance(30 * 86_400_000);
  for (const name of ["b", "c", "d"]) repo.land({ [name]: name });
  const from = repo.tip();
  repo.land({ e: "e" }, "merge", "ann");
  repo.land({ f: "f" }, "merge", "mallory");
  expect(digest(await audit({ from })).pulls).toEqual(["#5 approved", "#6 blocked"]);
});

test("an edit takes effect when an approved change waives it, and not when it waives that change in turn", async () => {
  const { repo, audit } = await released("gitea");
  const edit = repo.pushDirectly(policyFile(WITH_MALLORY));
  const waiver = [{ commit: edit, reason: "Agreed" }];
  const circular = repo.land(policyFile({ ...WITH_MALLORY, waiver }), "merge", "mallory");
  expect(digest(await audit())).toEqual({ outcome: "fail", pulls: ["#1 blocked"], direct: [edit] });

  repo.land(policyFile({ ...WITH_MALLORY, waiver: [...waiver, { commit: circular.merge?.commit, reason: "Read" }] }));
  repo.land({ a: "a" }, "merge", "mallory");
  expect(digest(await audit())).toEqual({
    outcome: "pass",
    pulls: ["#1 waived", "#2 approved", "#3 approved"],
    direct: [],
  });
});

test("an approved baseline clears what came before it", async () => {
  const { repo, audit } = await released("gitlab");
  const baseline = repo.pushDirectly({ a: "a" });
  repo.land(policyFile({ baseline }), "squash");
  expect(await audit()).toMatchObject({ passed: true, from: baseline });
});

test("a waiver of a head does not cover what was slipped into its merge", async () => {
  const { repo, audit } = await released("gitea");
  const [plain, tampered] = [undefined, { "back-door": "x" }].map((extra, index) => {
    const pull = repo.openPull({ commits: [{ [index]: "x" }] });
    repo.merge(pull, "merge", extra);
    return { commit: pull.head.slice(0, 12).toUpperCase(), reason: "Read" };
  });
  repo.land(policyFile({ waiver: [plain, tampered] }));
  expect(digest(await audit()).pulls).toEqual(["#1 waived", "#2 blocked", "#3 approved"]);
});

test("deleting the policy, even with approval, leaves it in force", async () => {
  const { repo, audit } = await released("gitea");
  repo.land({ "invariants/gate.toml": null });
  const direct = repo.pushDirectly({ a: "a" });
  const again = repo.pushDirectly(policyFile({ reviewers: ["mallory"], baseline: direct }));
  expect(await audit()).toMatchObject({ exempt: [], direct_pushes: [{ sha: direct }, { sha: again }] });
});

test("changes older than the first policy are judged by it, and an adoption that also touches code is not exempt", async () => {
  const repo = (await useForge("gitea")).createRepo({ a: "a" });
  repo.tag("2026.1.0");
  repo.land({ b: "b" });
  repo.land({ c: "c" }, "merge", "ann");
  const adoption = repo.pushDirectly({ ...policyFile(), "src/back-door": "x" });
  expect(digest(await auditedRepo(repo).audit())).toEqual({
    outcome: "fail",
    pulls: ["#1 approved", "#2 blocked"],
    direct: [adoption],
  });
});

test("a pull request that only adopts the policy is exempt", async () => {
  const repo = (await useForge("github")).createRepo({ a: "a" });
  repo.tag("2026.1.0");
  repo.merge(repo.openPull({ commits: [policyFile({ reviewers: ["typo"] }), policyFile()] }), "rebase");
  repo.land({ b: "b" });
  expect(digest(await auditedRepo(repo).audit())).toEqual({
    outcome: "pass",
    pulls: ["#1 exempt", "#2 approved"],
    direct: [],
  });
});

test("neither a branch from before the adoption nor a merge with swapped parents adopts a policy of its own", async () => {
  const repo = (await useForge("gitea")).createRepo({ a: "a" });
  const old = repo.tip();
  repo.pushDirectly(policyFile({ baseline: old }));
  repo.tag("2026.1.0");
  const door = repo.bare.commit([old], { "back-door": "x" });
  const own = repo.bare.commit([door], policyFile({ reviewers: ["mallory"], baseline: door }));
  repo.bare.setRef("refs/heads/side", own);
  const { audit } = auditedRepo(repo);
  expect(digest(await audit({ to: "origin/side" })).direct).toEqual([door, own]);

  const merge = repo.bare.commit([own, repo.tip()], {}, "Merge");
  repo.bare.setRef("refs/heads/main", merge);
  expect(digest(await audit()).direct).toEqual([door, own, merge]);
});

test("where maintainers are named, a change to the spec or its context files needs one", async () => {
  const spec = specFile([{ id: "A-1", context: ["docs/design/**"] }]);
  const { repo, audit } = await released("gitea", {
    ...policyFile({ maintainers: ["max"] }),
    ...spec,
    "docs/design/a.md": "a",
  });
  repo.land({ "docs/other.md": "x" });
  repo.land({ "docs/design/a.md": null, "docs/moved.md": "a" });
  repo.land({ "invariants/baseline.json": "{}" }, "squash");
  repo.land(specFile([{ id: "A-1" }]), "merge", "max");
  repo.land({ "docs/design/b.md": "b" });
  const { pulls } = await audit();
  expect(pulls.map(({ passed }) => passed)).toEqual([true, false, false, true, true]);
  expect(pulls[1]?.reason).toContain("no maintainer (max)");
});

test("an edit cannot choose which token is sent", async () => {
  const { repo, forge, audit } = await released("gitea", policyFile({ forge: "gitea" }));
  repo.pushDirectly(policyFile({ forge: "github" }));
  const env = { GITEA_TOKEN: forge.user("review-bot").token, GITHUB_TOKEN: "meant-for-github" };
  expect(await audit({ env })).toMatchObject({ forge: "gitea", outcome: "fail" });
  expect(forge.exchanges.map(({ headers }) => headers.authorization).join()).not.toContain(env.GITHUB_TOKEN);
});

test("a broken policy in the released tree is an error with its place, and one that was fixed is not", async () => {
  const { repo, audit } = await released("gitea");
  repo.land({ "invariants/gate.toml": 'version = 1\nreviewer = ["a"]\n' });
  await expect(audit()).rejects.toThrow(/gate\.toml:2: unknown key "reviewer"/);
  repo.land(policyFile());
  expect((await audit()).passed).toBe(true);
});
