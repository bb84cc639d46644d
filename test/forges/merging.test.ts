import { expect, test } from "vitest";
import { longFile, policyFile, STYLES } from "../gate/audit/audited-repo.js";
import { request } from "./accounts.js";
import { Project, site } from "./project.js";

const WITH_PERSON = policyFile({ forge: "gitea", reviewers: ["review-bot", "lead"] });

test("the audit accounts for every merge style, on a protected branch that has moved", async () => {
  const project = await Project.create({ "long.txt": longFile() }, { allow_fast_forward_only_merge: true });
  await project.exits(0, "protect", "protect", "apply");
  for (const [index, style] of STYLES.entries()) {
    project.updateMain();
    const path = style === "fast-forward" ? "new.txt" : "long.txt";
    const commits = ["draft", "final"].map((word) => ({ [path]: longFile({ [1 + index * 4]: word }) }));
    project.branch(style, commits, style === "fast-forward" ? "main" : "2026.1.0");
    const number = await project.open(style);
    await project.exits(0, "review", "review", number);
    await project.exits(0, "merge", "merge", number, "--style", style);
  }
  // The head that the forge reports follows the branch, even after the merge.
  project.local.git("switch", "--quiet", "squash");
  project.local.commit({ "later.txt": "x" });
  project.local.git("push", "--quiet", "origin", "squash");

  const pulls = STYLES.map((_, index) => `#${index + 1} approved`);
  expect(await project.audit()).toMatchObject({ outcome: "pass", pulls, direct: [] });
  expect(await project.exits(0, "merge", "merge", 2)).toContain("already merged");
});

test("a fork's pull request is reviewed, merged and audited, even once the fork is deleted", async () => {
  const project = await Project.create();
  const fork = await project.api<{ full_name: string }>("guest", "POST /forks", {});
  const file = { content: btoa("export const gift = 1;\n"), branch: "main" };
  await request(site, "guest", `POST repos/${fork.full_name}/contents/src/domain/gift.ts`, file);
  await project.api("guest", "POST /pulls", { head: "guest:main", base: "main", title: "Add gifts" });

  await project.exits(0, "review", "review", 1);
  await project.exits(0, "merge", "merge", 1, "--style", "squash", "--delete-branch");
  await request(site, "guest", `DELETE repos/${fork.full_name}`);
  project.local.git("gc", "--quiet", "--prune=now");
  expect(await project.audit()).toMatchObject({ outcome: "pass", pulls: ["#1 approved"], direct: [] });
});

test("an approval does not outlive a change of base, although the forge keeps it", async () => {
  const project = await Project.create(WITH_PERSON);
  project.branch("side", [{ "unreviewed.txt": "x" }]);
  project.local.git("push", "--quiet", "origin", "side");
  project.branch("small", [{ "small.txt": "x" }], "side");
  await project.open("small", { base: "side" });
  await project.exits(0, "review", "review", 1);
  await project.approve(1, "lead");
  await project.api("dev", "PATCH /pulls/1", { base: "main" });

  expect(await project.reviews(1)).toMatchObject([{ dismissed: false }, { dismissed: false }]);
  const reason = /it is for a merge into side.*the base branch was changed after it/s;
  expect(await project.exits(1, "merge", "merge", 1)).toMatch(reason);
  expect(await project.exits(2, "repositoryOnly", "status", 1)).toContain("read:issue");
  await project.pressMerge(1);
  expect(await project.audit()).toMatchObject({ pulls: ["#1 blocked"], reasons: [expect.stringMatching(reason)] });
});

test("a stack passes when the forge itself retargets the upper pull request", async () => {
  const project = await Project.create(WITH_PERSON);
  project.branch("lower", [{ "lower.txt": "x" }]);
  await project.open("lower");
  project.branch("upper", [{ "upper.txt": "1" }, { "upper.txt": "2" }], "lower");
  await project.open("upper", { base: "lower" });
  for (const number of [1, 2]) await project.approve(number, "lead");
  await project.exits(0, "merge", "merge", 1, "--delete-branch");
  await expect.poll(() => project.pull(2)).toMatchObject({ base: { ref: "main" } });
  await project.pressMerge(2);
  expect(await project.audit()).toMatchObject({ outcome: "pass", pulls: ["#1 approved", "#2 approved"], direct: [] });
});
