import { expect, test } from "vitest";
import { policyFile } from "../gate/audit/audited-repo.js";
import { Project } from "./project.js";

async function rulesOf(project: Project) {
  const rules = await project.api<object[]>("lead", "GET /branch_protections");
  return rules.map((rule) => ({ ...rule, updated_at: null }));
}

test("apply tightens a rule that exists, keeps what is stricter, and restore gives it back", async () => {
  const project = await Project.create(policyFile({ forge: "gitea", maintainers: ["lead"] }));
  await project.api("lead", "POST /branch_protections", {
    rule_name: "main",
    enable_push: true,
    enable_force_push: true,
    enable_status_check: true,
    status_check_contexts: ["ci/*"],
    block_on_outdated_branch: true,
  });
  const before = await rulesOf(project);
  await project.exits(0, "protect", "protect", "apply", "--include-admins", "--allow-merge", "dev");
  expect(await rulesOf(project)).toMatchObject([
    {
      enable_push: false,
      required_approvals: 1,
      approvals_whitelist_username: expect.arrayContaining(["lead", "review-bot"]),
      merge_whitelist_usernames: ["dev"],
      status_check_contexts: ["ci/*", "invariants"],
      block_on_outdated_branch: true,
    },
  ]);
  await project.exits(0, "protect", "protect", "show", "--check", "--include-admins", "--allow-merge", "dev");
  await project.exits(0, "protect", "protect", "restore");
  expect(await rulesOf(project)).toEqual(before);
});

test("a glob gets a rule, and a branch's new rule takes over from the glob that covered it", async () => {
  const project = await Project.create(policyFile({ forge: "gitea", branch: ["main", "release/*"] }));
  await project.api("lead", "POST /branch_protections", { rule_name: "m*", require_signed_commits: true });
  await project.exits(0, "protect", "protect", "apply");
  project.local.git("push", "--quiet", "origin", "main:refs/heads/other");
  expect(await project.api("lead", "GET /branches/main")).toMatchObject({ effective_branch_protection_name: "main" });
  expect(await project.api("lead", "GET /branch_protections/main")).toMatchObject({ require_signed_commits: true });
  await project.exits(0, "protect", "protect", "restore");
  expect(await rulesOf(project)).toMatchObject([{ rule_name: "m*" }]);
});

test("a reviewer who cannot approve is reported, since the forge drops the name without a word", async () => {
  const project = await Project.create(policyFile({ forge: "gitea", reviewers: ["review-bot", "guest"] }));
  await project.api("founder", "DELETE /collaborators/guest");
  expect(await project.exits(1, "protect", "protect", "apply")).toContain("did not apply every setting");
  expect(await project.exits(1, "doctor", "doctor")).toMatch(/No write access.*guest/);
});
