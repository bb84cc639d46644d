import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { mergePull } from "../../../src/gate/merge/merge.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { invariants } from "../../support/cli.js";
import { scratchFolder } from "../../support/repo.js";
import { policyFile, writesTo } from "../merge/support.js";
import { repoToProtect } from "./support.js";

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("applies once, makes the forge refuse an unreviewed merge, and restores", async () => {
    const { server, clone, guard, act, settings } = await repoToProtect(kind);
    const before = await settings();
    expect(await act("apply", { dryRun: true })).toMatchObject({ outcome: "differs", backup: null });
    expect(writesTo(server)).toEqual([]);
    expect(await act("apply")).toMatchObject({ outcome: "changed", backup: expect.stringMatching(/apply.json$/) });
    const writes = writesTo(server).length;
    expect(await act("apply")).toMatchObject({ outcome: "unchanged", backup: null });
    expect(writesTo(server)).toHaveLength(writes);

    guard.roles.set("dev", "write");
    expect((await mergePull(clone, 1, { force: true })).outcome).toBe("refused");
    expect(await act("show")).toMatchObject({ outcome: "error", problems: [expect.stringContaining("admin")] });
    guard.roles.delete("dev");
    expect({ first: (await act("restore")).outcome, second: (await act("restore")).outcome }).toEqual({
      first: "changed",
      second: "unchanged",
    });
    expect({ settings: await settings(), ruleCount: guard.rules.size, approvalRules: guard.approvalRules }).toEqual({
      settings: before,
      ruleCount: 0,
      approvalRules: [],
    });
  });

  test("allowlists narrow, and widen only on request", async () => {
    const { server, act, settings } = await repoToProtect(kind);
    for (const login of ["ann", "bob"]) server.user(login);
    const lists = (...logins: string[]) => ({ allowPush: logins, allowMerge: logins });
    expect((await act("apply", lists("ann"))).outcome).toBe("changed");
    expect(await act("apply", lists("ann,@bob"))).toMatchObject({
      outcome: "unchanged",
      notes: expect.arrayContaining([expect.stringMatching(/push allowlist, since adding bob/)]),
    });
    expect((await act("apply")).outcome).toBe("unchanged");
    expect((await act("apply", { ...lists("ann", "bob"), widen: true })).outcome).toBe("changed");
    expect(JSON.stringify(await settings()).match(/\["ann","bob"\]/g)).toHaveLength(2);
    expect((await act("apply", lists("bob"))).outcome).toBe("changed");
    expect(JSON.stringify(await settings())).not.toContain("ann");
  });
});

test.each(["gitea", "gitlab"] as const)(
  "%s: approvers are replaced by the policy's, but only added to on request",
  async (kind) => {
    const { server, act, settings } = await repoToProtect(kind);
    for (const login of ["ann", "bob"]) server.user(login);
    const policy = join(scratchFolder(), "gate.toml");
    const approversAfter = async (reviewers: string[], widen = false) => {
      writeFileSync(policy, `version = 1\nreviewers = ${JSON.stringify(reviewers)}\n`);
      await act("apply", { policy, widen });
      const [rule] = await settings();
      return rule?.approvals_whitelist_username ?? rule?.["approval_rule.users"];
    };
    await act("apply");
    expect(await approversAfter(["ann"])).toEqual(["ann"]);
    expect(await approversAfter(["ann", "bob"])).toEqual(["ann"]);
    expect(await approversAfter(["ann", "bob"], true)).toEqual(["ann", "bob"]);
  },
);

test("Gitea: keeps what is stricter, without making a merge impossible", async () => {
  const { guard, act, send, settings } = await repoToProtect("gitea");
  const stricter = { required_approvals: 2, require_signed_commits: true, enable_status_check: true };
  await send("POST", "branch_protections", { rule_name: "main", enable_push: true, ...stricter });
  const before = await settings();
  expect((await act("apply")).notes).toContainEqual(expect.stringContaining("Kept 2 required approvals"));
  expect(guard.rules.get("main")).toMatchObject({
    ...stricter,
    enable_push: false,
    enable_approvals_whitelist: false,
    status_check_contexts: ["*", "invariants"],
    block_on_rejected_reviews: true,
  });
  await act("restore");
  expect(await settings()).toEqual(before);
});

test("Gitea: a new rule inherits from the glob it displaces, and a branch's own rule is tightened too", async () => {
  const { guard, act, send } = await repoToProtect("gitea", policyFile('branch = ["main", "release/*"]'));
  await send("POST", "branch_protections", { rule_name: "*", require_signed_commits: true });
  await send("POST", "branch_protections", { rule_name: "release/1" });
  expect((await act("apply")).rules.map(({ name }) => name)).toEqual(["main", "release/*", "release/1"]);
  expect(guard.rules.get("main")).toMatchObject({ require_signed_commits: true, required_approvals: 1 });
  expect(guard.rules.get("*")).toMatchObject({ required_approvals: 0 });
});

test("Gitea: a reviewer whom the forge drops without a word is found on reading back", async () => {
  const { guard, act } = await repoToProtect("gitea");
  guard.roles.set("review-bot", "none");
  expect(await act("apply")).toMatchObject({
    outcome: "incomplete",
    rules: [{ untaken: [{ setting: "approvals_whitelist_username", from: [], to: ["review-bot"] }] }],
  });
});

test("GitHub: every other setting survives the PUT, and an App reviewer owns the status", async () => {
  const files = { "invariants/gate.toml": 'version = 1\nreviewers = ["gate[bot]"]\n' };
  const { server, guard, act, send, settings } = await repoToProtect("github", files);
  server.addRoutes({ "GET /apps/{slug}": () => ({ body: { id: 77 } }) });
  const actors = { users: ["dev"], teams: ["core"], apps: ["deploy"] };
  const checks = [
    { context: "build (1)", app_id: 15 },
    { context: "lint", app_id: -1 },
  ];
  const kept = { enforce_admins: true, required_linear_history: true, restrictions: actors };
  const reviews = {
    required_approving_review_count: 3,
    require_code_owner_reviews: true,
    dismissal_restrictions: actors,
  };
  await send("PUT", "branches/main/protection", {
    ...kept,
    required_status_checks: { strict: true, contexts: [], checks },
    required_pull_request_reviews: reviews,
  });
  const before = await settings();
  expect((await act("apply")).outcome).toBe("changed");
  expect(guard.rules.get("main")).toMatchObject({
    ...kept,
    required_status_checks: {
      strict: true,
      checks: [checks[0], { app_id: null }, { context: "invariants", app_id: 77 }],
    },
    required_pull_request_reviews: { ...reviews, dismiss_stale_reviews: true, require_last_push_approval: true },
  });
  await act("restore");
  expect(await settings()).toEqual(before);
});

test("GitHub: a glob reaches today's branches, and a plan with no protection is named", async () => {
  const { repo, guard, act } = await repoToProtect("github", policyFile('branch = ["release/*", "!release/old"]'));
  for (const name of ["release/1", "release/old"]) repo.pushDirectly({ "r.txt": "r" }, "Release", name);
  expect((await act("apply")).notes[0]).toContain("each existing branch");
  expect([...guard.rules.keys()]).toEqual(["release/1"]);
  guard.isFreePlan = true;
  expect((await act("apply")).problems).toEqual([expect.stringContaining("plan cannot protect")]);
});

test("GitLab Free: edits the rule in place, keeps a deploy key, and says what the plan cannot do", async () => {
  const { server, guard, act, send, settings } = await repoToProtect("gitlab");
  guard.isFreePlan = true;
  await send("POST", "protected_branches", { name: "main", allowed_to_push: [{ deploy_key_id: 5 }] });
  const before = await settings();
  expect(await act("apply")).toMatchObject({
    outcome: "changed",
    notes: expect.arrayContaining([expect.stringContaining("cannot require approvals")]),
  });
  expect(await settings()).toMatchObject([
    { push_access_levels: ["deploy_key 5"], merge_access_levels: ["role maintainer"] },
  ]);
  await act("restore");
  expect(await settings()).toEqual(before);
  expect(writesTo(server).map(({ method }) => method)).not.toContain("DELETE");

  await send("POST", "protected_branches", { name: "*", push_access_level: 30 });
  expect(await act("apply")).toMatchObject({
    outcome: "incomplete",
    problems: [expect.stringContaining("more permissive")],
  });
});

test("the policy is the default branch's, and nothing is written without a backup", async () => {
  const { server, local, act } = await repoToProtect("gitea");
  local.write({ "invariants/gate.toml": 'version = 1\nreviewers = ["friend"]\n' });
  expect((await act("show")).rules[0]?.wanted.approvals_whitelist_username).toEqual(["review-bot"]);
  expect((await act("apply", { backupDir: local.path("a.txt") })).outcome).toBe("error");
  expect(writesTo(server)).toEqual([]);
});

test("serves a list past a broken repository, and restores only a sound backup of the same one", async () => {
  const { server, env, guard } = await repoToProtect("gitea");
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "repos.txt"), "acme/gone\nacme/shop\n");
  const run = (...args: string[]) => invariants(["protect", ...args], { cwd, env });
  expect((await run("show", "acme/shop", "--check")).code).toBe(1);
  const applied = await run("apply", "--repos", "repos.txt");
  expect(applied).toMatchObject({ code: 2, stdout: expect.stringMatching(/required_approvals +none → 1/) });
  const backup = /Backed up to (.*)/.exec(applied.stdout)?.[1] ?? "";
  const saved = readFileSync(backup, "utf8");
  const restore = (text: string) => {
    writeFileSync(join(cwd, "edited.json"), text);
    return run("restore", "edited.json");
  };
  const refusal = (words: string) => ({ code: 2, stderr: expect.stringContaining(words) });
  expect(await restore(saved.replace(server.url, "https://other.invalid"))).toMatchObject(refusal("is a backup of"));
  expect(await restore(saved.replace('"version": 1', '"version": 2'))).toMatchObject(refusal("Upgrade"));
  expect(guard.rules.size).toBe(1);
  expect({ code: (await restore(`\uFEFF${saved}`)).code, ruleCount: guard.rules.size }).toEqual({
    code: 0,
    ruleCount: 0,
  });
});
