import { describe, expect, test } from "vitest";
import { type ReviewRecord, withRecord } from "../../../src/adapters/forges/record.js";
import type { StoredPull } from "../../stand-ins/forge/model.js";
import type { HostedRepo } from "../../stand-ins/forge/repo.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { type AuditedRepo, policyFile, released } from "./audited-repo.js";

/** What happens to a pull request. It is merged afterwards, unless the story merges it. */
type Story = (repo: HostedRepo, pull: StoredPull) => unknown;

/** Plays each story on a pull request of its own, and expects a status and words of the reason. */
async function expectRows({ repo, audit }: AuditedRepo, stories: Record<string, [Story, string, string?]>) {
  for (const [title, [story]] of Object.entries(stories)) {
    const pull = repo.openPull({ title, commits: [{ [`file-${repo.pulls.length}`]: "x" }] });
    story(repo, pull);
    if (pull.state === "open") repo.merge(pull, "squash");
  }
  const report = await audit();
  expect(report.pulls.map(({ title, status, reason }) => ({ title, status, reason }))).toEqual(
    Object.entries(stories).map(([title, [, status, words = ""]]) => ({
      title,
      status,
      reason: expect.stringContaining(words),
    })),
  );
  return report;
}

const inTurn =
  (...steps: Story[]): Story =>
  (repo, pull) => {
    for (const step of steps) step(repo, pull);
  };
const say =
  (verdict: string, login: string | null = "review-bot", more = {}): Story =>
  (repo, pull) =>
    repo.review(pull, login, verdict, more);
const approve = say("approved");
const object = say("changes-requested");
const push: Story = (repo, pull) => repo.push(pull, { [`more-${pull.number}`]: `${pull.pushes.length}` });
const forcePush: Story = (repo, pull) => repo.push(pull, { [`more-${pull.number}`]: "forced" }, { amend: true });
const merge: Story = (repo, pull) => repo.merge(pull, "squash");
const dismissLast: Story = (_, pull) => Object.assign(pull.reviews.at(-1) ?? {}, { isDismissed: true });

function recordOf(pull: StoredPull, more: Partial<ReviewRecord> = {}): string {
  const grades = { "A-1": "pass", "B-1": "skipped" } as const;
  return withRecord({ head: pull.head, base: "main", verdict: "approved", specDigest: "d", grades, ...more }, "Clean.");
}
const approveWithRecord =
  (record: Partial<ReviewRecord> = {}, more = {}): Story =>
  (repo, pull) =>
    repo.approve(pull, "review-bot", { body: recordOf(pull, record), ...more });

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("counts only a listed reviewer's latest verdict, for the final head, before the merge", async () => {
    await expectRows(await released(kind), {
      approved: [approve, "approved", "approved by review-bot"],
      "in another case": [say("approved", "Review-Bot"), "approved"],
      unreviewed: [inTurn(), "blocked", "no approval from review-bot"],
      "by a stranger": [say("approved", "mallory"), "blocked", "not listed: mallory"],
      "only a comment": [say("commented"), "blocked"],
      "a comment after": [inTurn(approve, say("commented")), "approved"],
      "changes requested after": [inTurn(approve, object), "blocked", "requested changes"],
      "changes requested before": [inTurn(object, push, approve), "approved"],
      "a stranger objects": [inTurn(approve, say("changes-requested", "mallory")), "approved"],
      dismissed: [inTurn(approve, dismissLast), "blocked"],
      "dismissal does not revive": [inTurn(approve, object, dismissLast), "blocked"],
      "pushed after": [inTurn(approve, push), "blocked", "stale"],
      "force-pushed after": [inTurn(approve, forcePush), "blocked", "stale"],
      "approved again": [inTurn(approve, forcePush, approve), "approved"],
      late: [inTurn(merge, approve), "blocked", "only after the merge"],
      own: [
        inTurn((repo, pull) => Object.assign(pull, { author: repo.forge.user("review-bot") }), approve),
        "blocked",
        "author",
      ],
      "a draft and a request": [inTurn(approve, say("pending"), say("review-requested", null)), "approved"],
    });
  });

  test("honours a count of approvals, and a maintainer who overrules", async () => {
    const policy = policyFile({ reviewers: ["review-bot", "ann"], maintainers: ["max", "mia"], approvals: 2 });
    const [ann, max, mia] = ["ann", "max", "mia"].map((login) => say("approved", login)) as [Story, Story, Story];
    await expectRows(await released(kind, policy), {
      two: [inTurn(approve, ann), "approved"],
      "one, twice": [inTurn(approve, approve), "blocked", "1 of 2 approvals"],
      "a maintainer counts": [inTurn(approve, max), "approved"],
      overruled: [inTurn(object, ann, max), "approved", "overruling review-bot"],
      "a stale maintainer overrules nobody": [inTurn(max, push, object, ann), "blocked", "requested changes"],
      "a maintainer objects": [inTurn(approve, ann, mia, say("changes-requested", "max")), "blocked", "max requested"],
    });
  });

  test("holds an approval to the reviewer's record, and shows its grades", async () => {
    const report = await expectRows(await released(kind), {
      recorded: [approveWithRecord(), "approved"],
      "of another head": [approveWithRecord({ head: "a".repeat(40) }), "blocked", "not the final head"],
      "against another base": [approveWithRecord({ base: "side" }), "blocked", "a merge into side"],
      "force-pushed after": [inTurn(approveWithRecord(), forcePush), "blocked", "stale"],
      "by someone else": [(repo, pull) => repo.approve(pull, "dev", { body: recordOf(pull) }), "blocked"],
      "in a comment": [
        (repo, pull) => repo.review(pull, "review-bot", "commented", { body: recordOf(pull) }),
        "blocked",
      ],
    });
    expect(report.pulls[0]).toMatchObject({ inferred: false, grades: { "A-1": "pass", "B-1": "skipped" } });
    expect(report.pulls[4]).not.toHaveProperty("grades");
  });
});

describe("Gitea", () => {
  test("an unknown state is no approval, and a stale flag is believed", async () => {
    await expectRows(await released("gitea"), {
      unknown: [say("LGTM"), "blocked", "unknown state"],
      "unknown after": [inTurn(approve, say("VETO")), "blocked", "unknown state"],
      empty: [inTurn(approve, say("")), "approved"],
      flagged: [say("approved", "review-bot", { isStale: true }), "blocked", "stale"],
      "not flagged yet": [
        inTurn(approve, push, (_, { reviews }) => Object.assign(reviews[0] ?? {}, { isStale: false })),
        "blocked",
      ],
      "no commit": [say("approved", "review-bot", { commit: null }), "unknown", "which commit"],
    });
  });

  test("reads past pages of reviews that others' drafts leave short or empty", async () => {
    const drafts = Array.from({ length: 7 }, (_, index) => say("pending", `user-${index}`));
    await expectRows(await released("gitea", {}, { pageLimit: 3 }), {
      "an objection on the last page": [inTurn(approve, ...drafts, object), "blocked", "requested changes"],
      "an approval on the last page": [inTurn(...drafts, approve), "approved"],
    });
  });

  test("takes the merged head, where an older server shows the live branch", async () => {
    const moveBranch =
      (to: (pull: StoredPull, repo: HostedRepo) => string): Story =>
      (repo, pull) =>
        repo.bare.setRef(`refs/heads/${pull.branch}`, to(pull, repo));
    await expectRows(await released("gitea", {}, { isOld: true }), {
      "moved on": [
        inTurn(
          approve,
          merge,
          moveBranch(({ head }, { bare }) => bare.commit([head], { z: "z" })),
        ),
        "approved",
      ],
      "moved back": [
        inTurn(
          approve,
          push,
          merge,
          moveBranch(({ pushes }) => pushes[0]?.head ?? ""),
        ),
        "blocked",
        "stale",
      ],
    });
  });
});

describe.each(["GraphQL", "REST"])("GitHub over %s", (api) => {
  const open = async (files = {}) => {
    const audited = await released("github", files);
    if (api === "REST") audited.forge.intercept = ({ path }) => (path === "/graphql" ? { status: 404 } : undefined);
    return audited;
  };

  test("an App and a person of the same name are different reviewers", async () => {
    await expectRows(await open(policyFile({ reviewers: ["gate[bot]", "ann"] })), {
      app: [say("approved", "gate[bot]"), "approved"],
      "a person named as the app": [say("approved", "gate"), "blocked"],
      "an app named as the person": [say("approved", "ann[bot]"), "blocked"],
      "a deleted account": [say("approved", null), "blocked"],
    });
  });

  test("an approval that a force-push moved, or a new base outdated, is stale", async () => {
    const editRecord: Story = (_, pull) =>
      Object.assign(pull.reviews[0] ?? {}, { body: recordOf(pull), editedAt: pull.updatedAt });
    await expectRows(await open(), {
      moved: [inTurn(approve, forcePush), "blocked", "force-pushed"],
      "record edited to match": [inTurn(approveWithRecord(), forcePush, editRecord), "blocked", "force-pushed"],
      retargeted: [inTurn(approve, (repo, pull) => repo.retarget(pull, "main")), "blocked", "base branch"],
      "approved again after the merge": [inTurn(approve, merge, approve), "approved"],
      "fixed after the merge": [inTurn(object, merge, approve), "blocked"],
      "an objection past the first pages": [inTurn(approve, ...Array(140).fill(say("commented")), object), "blocked"],
    });
  });
});

describe("GitLab", () => {
  test.each([false, true])("says that a person's approved commit is inferred (older server: %s)", async (isOld) => {
    const report = await expectRows(await released("gitlab", {}, { isOld }), {
      approved: [approve, "approved", "inferred"],
      "in the instant of opening": [
        (repo, pull) => repo.approve(pull, "review-bot", { at: pull.updatedAt }),
        "approved",
      ],
      "in the instant of a push": [
        inTurn(push, (repo, pull) => repo.approve(pull, "review-bot", { at: pull.updatedAt })),
        "blocked",
      ],
      "pushed after": [inTurn(approve, push), "blocked", "stale"],
      retargeted: [inTurn(approve, (repo, pull) => repo.retarget(pull, "main")), "blocked", "base branch"],
    });
    expect(report.pulls[0]?.inferred).toBe(true);
  });

  test("cannot tell when nothing dates an approval", async () => {
    const forgetNotes: Story = (_, pull) => pull.notes.splice(0);
    const audited = await released("gitlab", {}, { isOld: true });
    const report = await expectRows(audited, { undated: [inTurn(approve, forgetNotes), "unknown", "does not say"] });
    expect(report.outcome).toBe("unknown");
  });

  test("a bot's note names the head for an approval that stays across pushes, unless it was edited", async () => {
    const note =
      (record: Partial<ReviewRecord> = {}, more = {}): Story =>
      (repo, pull) =>
        repo.note(pull, "review-bot", recordOf(pull, record), more);
    await expectRows(await released("gitlab"), {
      renewed: [inTurn(approveWithRecord(), push, note()), "approved"],
      edited: [inTurn(approveWithRecord(), push, note({}, { editedAt: 5 })), "blocked", "stale"],
      "noted after the merge": [inTurn(approveWithRecord(), push, merge, note()), "blocked"],
      "then objected": [
        inTurn(approveWithRecord(), note({ verdict: "changes-requested" })),
        "blocked",
        "requested changes",
      ],
      "a note alone": [note(), "blocked"],
    });
  });
});
