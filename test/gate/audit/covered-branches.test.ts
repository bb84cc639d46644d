import { expect, test } from "vitest";
import { openClone } from "../../../src/gate/merge/clone.js";
import { checkReadiness } from "../../../src/gate/merge/readiness.js";
import type { MergeStyle } from "../../stand-ins/forge/model.js";
import type { HostedRepo } from "../../stand-ins/forge/repo.js";
import type { Files } from "../../support/repo.js";
import { BAD_IMPORT, reviewedRepo } from "../review/reviewed-repo.js";
import { auditedRepo, digest, policyFile, released } from "./audited-repo.js";

const FLOW = { branch: ["main", "develop"], maintainers: ["lead", "other-lead"] };

function landOnDevelop(repo: HostedRepo, files: Files, approver = "review-bot", rejecter?: string) {
  const pull = repo.openPull({ commits: [files], base: "develop" });
  repo.approve(pull, approver);
  if (rejecter) repo.review(pull, rejecter, "changes-requested");
  return repo.merge(pull);
}

function promote(repo: HostedRepo, style: MergeStyle = "merge") {
  const pull = repo.openPull({ branch: "develop" });
  repo.approve(pull);
  repo.merge(pull, style);
  repo.bare.setRef("refs/heads/develop", pull.head);
}

async function withDevelop(kind: Parameters<typeof released>[0], policy: Record<string, unknown> = FLOW) {
  const audited = await released(kind, policyFile(policy));
  audited.repo.bare.setRef("refs/heads/develop", audited.repo.tip());
  return audited;
}

test.each([
  ["gitea", "fast-forward"],
  ["github", "merge"],
  ["gitlab", "squash"],
] as const)("on %s, a %s of develop hides neither a direct push nor a rejection there", async (kind, style) => {
  const { repo, audit } = await withDevelop(kind);
  const direct = repo.pushDirectly({ a: "a" }, "Hotfix", "develop");
  landOnDevelop(repo, { b: "b" });
  const rejected = landOnDevelop(repo, { c: "c" }, "review-bot", "lead");
  promote(repo, style);
  expect(digest(await audit())).toEqual({
    outcome: "fail",
    pulls: ["#1 approved", "#2 blocked", "#3 approved"],
    direct: [direct],
  });
  const waiver = [direct, rejected].map((commit) => ({ commit, reason: "Read" }));
  repo.land(policyFile({ ...FLOW, waiver }), "merge", "lead");
  expect((await audit()).outcome).toBe("pass");
});

test("a plain merge back into develop passes, and an earlier squash is not listed again", async () => {
  const { repo, audit } = await withDevelop("gitea");
  landOnDevelop(repo, { a: "a" });
  promote(repo, "squash");
  repo.tag("2026.2.0");
  const hotfix = repo.openPull({ commits: [{ b: "b" }], branch: "develop", isFromFork: true });
  repo.approve(hotfix);
  const parents = [repo.tip("develop"), repo.merge(hotfix)] as const;
  repo.bare.setRef("refs/heads/develop", repo.bare.commitTree(repo.bare.mergedTree(...parents), parents, "Merge main"));
  landOnDevelop(repo, { c: "c" });
  promote(repo);
  expect(digest(await audit())).toEqual({
    outcome: "pass",
    pulls: ["#3 approved", "#4 approved", "#5 approved"],
    direct: [],
  });
});

test("a branch that was cut from develop does not hide its rejections", async () => {
  const { repo, audit } = await withDevelop("github");
  const pull = repo.openPull({ commits: [{ b: "b" }], from: landOnDevelop(repo, { a: "a" }, "review-bot", "lead") });
  repo.approve(pull);
  repo.merge(pull);
  expect(digest(await audit()).pulls).toEqual(["#1 blocked", "#2 approved"]);
});

test("under a glob for every branch, people still push to their own", async () => {
  const { repo, audit } = await withDevelop("gitea", { branch: "*" });
  repo.land([{ a: "a" }, { b: "b" }]);
  expect((await audit()).outcome).toBe("pass");
});

test.each([
  ["lead", "clean", "met", "pass"],
  ["review-bot", "violations", "failed", "fail"],
])("an ignore that %s approved on develop leaves its pull request %s", async (approver, outcome, state, audited) => {
  const s = await reviewedRepo("gitea", policyFile(FLOW));
  const from = s.repo.tip();
  s.repo.bare.setRef("refs/heads/develop", from);
  landOnDevelop(s.repo, { "src/domain/cart.ts": `// invariants-ignore CORE-001: agreed\n${BAD_IMPORT}` }, approver);
  const pull = s.repo.openPull({ branch: "develop" });
  expect(await s.review(pull)).toMatchObject({ current: { outcome } });
  const { conditions } = await checkReadiness(
    await openClone({ cwd: s.local.root, env: s.env }, "a test"),
    pull.number,
  );
  s.repo.merge(pull);
  const report = await auditedRepo(s.repo).audit({ from });
  expect({ state: conditions.at(-1)?.state, audited: report.outcome }).toEqual({ state, audited });
});

test("`status` refuses to bring a direct push from develop until it is waived", async () => {
  const s = await reviewedRepo("gitea", policyFile(FLOW));
  s.repo.bare.setRef("refs/heads/develop", s.repo.tip());
  const commit = s.repo.pushDirectly({ a: "a" }, "Hotfix", "develop");
  const pull = s.repo.openPull({ branch: "develop" });
  s.repo.approve(pull);
  const clone = await openClone({ cwd: s.local.root, env: s.env }, "a test");
  const approval = async () => (await checkReadiness(clone, pull.number)).conditions.at(-1);
  expect((await approval())?.reason).toMatch(/would block the release.*on develop: unreviewed direct push.*waive/);
  s.repo.land(policyFile({ ...FLOW, waiver: [{ commit, reason: "Read" }] }), "merge", "lead");
  expect((await approval())?.state).toBe("met");
});
