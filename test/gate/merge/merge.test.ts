import { describe, expect, test } from "vitest";
import { audit } from "../../../src/gate/audit/audit.js";
import { mergePull } from "../../../src/gate/merge/merge.js";
import { checkReadiness } from "../../../src/gate/merge/readiness.js";
import { currentPullNumber, pullNumber } from "../../../src/gate/merge/reference.js";
import { shortId } from "../../../src/util/git/short-id.js";
import { guardOf } from "../../stand-ins/forge/protection.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { specFile } from "../../support/spec.js";
import { policyFile, withPull, writesTo } from "./support.js";

const QUICK = { retryDelayMs: 1 };

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("refuses stale CI and a stale approval, naming both commits, and merges once both are fresh", async () => {
    const { server, repo, pull, clone, ci } = await withPull(kind);
    const old = shortId(pull.head);
    ci("success");
    repo.approve(pull);
    const both = expect.stringMatching(`${old}.*${shortId(repo.push(pull, { "c.txt": "c" }))}`);
    expect(await mergePull(clone, 1)).toMatchObject({
      outcome: "not ready",
      readiness: {
        conditions: [{ state: "met" }, { state: "stale", reason: both }, { state: "stale", reason: both }],
      },
    });
    repo.approve(pull);
    expect((await mergePull(clone, 1)).outcome).toBe("not ready");
    ci("success");
    expect((await mergePull(clone, 1, { dryRun: true })).outcome).toBe("would merge");
    expect(writesTo(server)).toEqual([]);

    const merged = await mergePull(clone, 1, { style: "squash", deleteBranch: true });
    expect(merged).toMatchObject({ outcome: "merged", message: expect.stringContaining(shortId(repo.tip())) });
    expect({ style: pull.merge?.style, branchTip: repo.bare.tip(pull.branch) }).toEqual({
      style: "squash",
      branchTip: null,
    });
    expect((await mergePull(clone, 1)).outcome).toBe("already merged");
  });

  test("a push that races the merge is not merged, even by force", async () => {
    const { server, repo, pull, clone } = await withPull(kind);
    const seen = shortId(pull.head);
    server.intercept = ({ path }) => void (path.endsWith("/merge") && repo.push(pull, { "evil.txt": "x" }));
    const { outcome, message } = await mergePull(clone, 1, { force: true });
    expect({ outcome, state: pull.state }).toEqual({ outcome: "refused", state: "open" });
    expect(message).toContain(`from ${seen} to ${shortId(pull.head)}`);
  });

  test("a merge whose reply is lost is found out, and not sent again", async () => {
    const { server, repo, pull, clone } = await withPull(kind);
    repo.approve(pull);
    let merges = 0;
    server.intercept = async (sent) => {
      if (!sent.path.endsWith("/merge")) return undefined;
      merges++;
      await server.answer(sent);
      return "drop";
    };
    expect({ outcome: (await mergePull(clone, 1, QUICK)).outcome, merges }).toEqual({ outcome: "merged", merges: 1 });
    expect(repo.bare.tip(pull.branch)).toBe(pull.head);
  });
});

test("the policy is the base branch's of today, not the pull request's or the checkout's", async () => {
  const own = { "invariants/gate.toml": 'version = 1\nreviewers = ["friend"]\n' };
  const { repo, local, pull, clone } = await withPull("gitea", policyFile(), own);
  local.commit(own);
  const refs = local.git("for-each-ref");
  repo.approve(pull, "friend");
  expect((await checkReadiness(clone, 1)).conditions[2]?.reason).toContain("no approval from review-bot");
  repo.approve(pull);
  repo.land(policyFile('maintainers = ["lead"]'));
  expect((await checkReadiness(clone, 1)).conditions[2]?.reason).toContain("it changes the rules");
  expect(local.git("for-each-ref")).toBe(refs);
});

test("an edit of the policy that the audit refuses does not let a merge through", async () => {
  const { repo, local, env, pull, clone } = await withPull("gitlab");
  const start = repo.pushDirectly({ "invariants/gate.toml": 'version = 1\nreviewers = ["friend"]\n' });
  repo.approve(pull, "friend");
  expect(await mergePull(clone, 1)).toMatchObject({
    outcome: "not ready",
    readiness: { notes: [expect.stringContaining("not in force")] },
  });
  repo.approve(pull);
  expect((await mergePull(clone, 1)).outcome).toBe("merged");
  local.git("pull", "--quiet");
  expect((await audit({ cwd: local.root, env, from: start })).pulls).toMatchObject([{ number: 1, passed: true }]);
});

test("a change to a context file needs a maintainer, who can also overrule the bot", async () => {
  const files = { ...policyFile('maintainers = ["lead"]'), ...specFile([{ id: "A-1", context: ["a.txt"] }]) };
  const { repo, pull, clone } = await withPull("github", files, { "a.txt": null, "moved.txt": "a" });
  repo.approve(pull);
  expect((await mergePull(clone, 1)).outcome).toBe("not ready");
  repo.review(pull, "review-bot", "changes-requested");
  repo.approve(pull, "lead");
  expect((await mergePull(clone, 1)).outcome).toBe("merged");
});

test.each(["approvals = 2", `baseline = "${"a".repeat(40)}"`])(
  "an approved policy with %s, which the audit could not use, is not merged",
  async (line) => {
    const { repo, pull, clone } = await withPull("gitea", policyFile(), policyFile(line));
    repo.approve(pull);
    const { outcome, readiness } = await mergePull(clone, 1);
    expect({ outcome, reason: readiness.conditions[2]?.reason }).toEqual({
      outcome: "not ready",
      reason: expect.stringMatching(/no release could be audited.*gate.toml/),
    });
  },
);

test("an added ignore needs a maintainer, and one that was there does not", async () => {
  const ignored = "// invariants-ignore A-1: agreed\nold();\n";
  const files = { ...policyFile('maintainers = ["lead"]'), ...specFile([{ id: "A-1" }]), "old.ts": ignored };
  const { repo, pull, clone } = await withPull("gitea", files, { "old.ts": `${ignored}more();\n` });
  repo.approve(pull);
  expect((await mergePull(clone, 1, { dryRun: true })).outcome).toBe("would merge");
  repo.push(pull, { "old.ts": ignored.replace("old()", "other()") });
  repo.approve(pull);
  expect((await checkReadiness(clone, 1)).conditions[2]?.reason).toContain("it changes the rules");
  repo.approve(pull, "lead");
  expect((await mergePull(clone, 1)).outcome).toBe("merged");
});

test("CI from before a force-push is stale, and only required checks decide", async () => {
  const { repo, pull, clone, ci } = await withPull("gitea");
  ci("success");
  repo.approve(pull);
  repo.push(pull, { "c.txt": "c" }, { amend: true });
  expect((await checkReadiness(clone, 1)).conditions[1]?.state).toBe("stale");
  guardOf(repo).rules.set("main", { enable_status_check: true, status_check_contexts: ["ci / *", "invariants"] });
  ci("failure", "coverage");
  expect((await checkReadiness(clone, 1)).conditions[1]).toMatchObject({
    state: "waiting",
    reason: expect.stringMatching(/not started: ci/),
  });
  ci("success", "ci / test (push)");
  const { conditions, notes } = await checkReadiness(clone, 1);
  expect({ ci: conditions[1]?.state, notes }).toEqual({ ci: "met", notes: ["Failed, but not required: coverage."] });
});

test("an approval that the forge dismissed with a push is still told as stale", async () => {
  const { repo, pull, clone } = await withPull("github");
  const old = shortId(pull.head);
  repo.approve(pull, "review-bot", { isDismissed: true });
  const reason = expect.stringMatching(`${old}.*${shortId(repo.push(pull, { "c.txt": "c" }))}`);
  expect((await checkReadiness(clone, 1)).conditions[2]).toMatchObject({ state: "stale", reason });
});

test("tries again while the forge is busy, and passes on any other refusal", async () => {
  const { server, repo, pull, clone } = await withPull("gitea");
  repo.approve(pull);
  const refusals = ["Please try again later", "Merge cannot succeed"];
  server.intercept = ({ method }) =>
    method === "POST" ? { status: 405, body: { message: refusals.shift() } } : undefined;
  expect(await mergePull(clone, 1, QUICK)).toMatchObject({
    outcome: "refused",
    message: expect.stringMatching(/cannot succeed/),
  });
  server.intercept = ({ method }) => (method === "POST" ? { text: "" } : undefined);
  await expect(mergePull(clone, 1, QUICK)).rejects.toThrow("does not show it yet");
});

test("on Gitea, an overruled request for changes blocks the merge until it is dismissed", async () => {
  const { repo, pull, clone } = await withPull("gitea", policyFile('maintainers = ["lead"]'));
  guardOf(repo).rules.set("main", { block_on_rejected_reviews: true });
  const rejection = repo.review(pull, "review-bot", "changes-requested");
  repo.approve(pull, "lead");
  expect(await mergePull(clone, 1, QUICK)).toMatchObject({
    outcome: "refused",
    message: expect.stringContaining("An admin of the repository has to dismiss that review"),
  });
  rejection.isDismissed = true;
  expect((await mergePull(clone, 1, QUICK)).outcome).toBe("merged");
});

test("a change of base between the look and the merge stops it", async () => {
  const { server, repo, pull, clone } = await withPull("gitea");
  repo.approve(pull);
  repo.bare.setRef("refs/heads/release", repo.tip());
  server.intercept = ({ path }) => void (path.endsWith("/reviews") && repo.retarget(pull, "release"));
  expect((await mergePull(clone, 1)).message).toContain("base has changed from main to release");
  expect(writesTo(server)).toEqual([]);
});

test("exit codes and words, through the binary", async () => {
  const { server, repo, pull, run, ci } = await withPull("gitea");
  pull.title = "Add \u001b[2Jb";
  repo.approve(pull);
  ci("success", "invariants", {});
  const ready = await run("status", "#1");
  expect(ready).toMatchObject({ code: 0, stdout: expect.stringContaining("own status is not CI") });
  expect(ready.stdout).not.toContain("\u001b");
  expect((await run("merge", "1", "--require-ci")).code).toBe(1);
  expect((await run("merge", "1", "--force", "--head", "0123abc")).code).toBe(1);

  server.intercept = ({ path }) => (path.endsWith("/statuses") ? { status: 403, body: {} } : undefined);
  expect((await run("merge", "1")).code).toBe(2);
  server.intercept = null;
  repo.push(pull, { "c.txt": "c" });
  const stale = await run("status", "1", "--format", "json");
  expect({ code: stale.code, ready: JSON.parse(stale.stdout).ready }).toEqual({ code: 1, ready: false });
  expect(writesTo(server)).toEqual([]);
  expect(await run("merge", "1", "--force")).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/WARNING.*stale.*\n.*audit/),
  });
  expect(writesTo(server)[0]?.body).toMatchObject({ head_commit_id: pull.head });
});

test("with no policy, it says so, and --reviewer is enough", async () => {
  const { repo, local, pull, clone } = await withPull("gitlab", {});
  local.commit(policyFile());
  repo.approve(pull);
  expect((await checkReadiness(clone, 1)).conditions[2]).toMatchObject({
    state: "unknown",
    reason: expect.stringMatching(/--reviewer/),
  });
  expect((await mergePull(clone, 1, { reviewer: ["@Review-Bot"] })).outcome).toBe("merged");
});

test("with no number, it is the pull request of the current branch, and not a fork's of that name", async () => {
  const { repo, local, pull, clone } = await withPull("github");
  repo.openPull({ commits: [{ "c.txt": "c" }], branch: pull.branch, isFromFork: true });
  await expect(currentPullNumber(clone)).rejects.toThrow("Give its number");
  local.git("fetch", "--quiet");
  local.git("switch", "--quiet", pull.branch);
  expect(await currentPullNumber(clone)).toBe(1);
});

test("a pull request is a number or a link into this repository", () => {
  const read = (text: string) => pullNumber(text, { slug: "acme/shop" });
  const links = ["https://x.test/git/Acme/shop/pulls/7/files", "https://x.test/acme/shop/-/merge_requests/7#note_1"];
  expect([" 7", "#7", "!7", "acme/shop#7", ...links].map(read)).toEqual([7, 7, 7, 7, 7, 7]);
  for (const text of ["0", "7a", "", "https://x.test/acme/other/pull/7"]) expect(() => read(text)).toThrow(/is not/);
});
