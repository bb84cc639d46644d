import { describe, expect, test } from "vitest";
import { BODY_LIMIT } from "../../../src/gate/review/body.js";
import { MAX_COMMENTS } from "../../../src/gate/review/comments.js";
import { commentsOf, threadsOf } from "../../stand-ins/forge/comments.js";
import { guardOf } from "../../stand-ins/forge/protection.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { setStatus } from "../../stand-ins/forge/statuses.js";
import { modelServer } from "../../stand-ins/model/index.js";
import { specFile } from "../../support/spec.js";
import {
  answer,
  BAD_IMPORT,
  BOT,
  FIX,
  isReviewPost,
  LAYERS,
  reviewedRepo,
  VIOLATION,
  WEB_CHANGE,
  WITH_MODEL,
} from "./reviewed-repo.js";

/** Holds each caller until that many have come. */
function barrier(size: number): () => Promise<void> {
  const waiting: (() => void)[] = [];
  return () =>
    new Promise((resolve) => {
      if (waiting.push(resolve) >= size) for (const release of waiting) release();
    });
}

describe.each(FORGE_KINDS)("%s", (kind) => {
  test.each([
    ["a violation", VIOLATION, 1, "red"],
    ["a clean head", FIX, 0, "success"],
  ])("three runs that race over %s post one review", async (_, change, threads, status) => {
    const s = await reviewedRepo(kind);
    const pull = s.open(change);
    // Each has seen that there is no review before any of them goes on.
    const allReady = barrier(3);
    s.server.intercept = async ({ method, path }) => {
      if (method === "POST" && path.includes("/statuses/")) await allReady();
      return undefined;
    };
    const results = await Promise.all([s.review(pull), s.review(pull), s.review(pull)]);
    expect(results.map(({ action }) => action).sort()).toEqual(["kept", "kept", "posted"]);
    expect(s.writes().filter(isReviewPost)).toHaveLength(1);
    expect({
      threadCount: threadsOf(pull).length,
      status: s.status(pull),
      forgeCountsApproval: s.forgeCountsApproval(pull),
    }).toEqual({ threadCount: threads, status, forgeCountsApproval: !threads });
  });

  test("posts nothing when the head moves during the check", async () => {
    const s = await reviewedRepo(kind, WITH_MODEL);
    const pull = s.open(WEB_CHANGE);
    const { env } = await modelServer(() => s.repo.push(pull, VIOLATION) && answer("pass"));
    await expect(s.review(pull, { env, model: "m" })).rejects.toThrow(/moved from \w+ to \w+/);
    expect(s.writes()).toEqual([]);
  });

  test("leaves no approval when the head moves as it is posted", async () => {
    const s = await reviewedRepo(kind);
    const pull = s.open(FIX);
    s.server.intercept = (sent) => void (isReviewPost(sent) && s.repo.push(pull, VIOLATION));
    await expect(s.review(pull)).rejects.toThrow(/review was discarded/);
    expect({ forgeCountsApproval: s.forgeCountsApproval(pull), status: s.status(pull) }).toEqual({
      forgeCountsApproval: false,
      status: undefined,
    });
  });

  test("does not post again when only the reply was lost", async () => {
    const s = await reviewedRepo(kind);
    const pull = s.open(VIOLATION);
    s.server.intercept = async (sent) =>
      isReviewPost(sent) ? s.server.answer(sent).then(() => "drop" as const) : undefined;
    await s.review(pull);
    expect({
      postCount: (await s.posted(pull)).length,
      threadCount: threadsOf(pull).length,
      status: s.status(pull),
    }).toEqual({ postCount: 1, threadCount: 1, status: "red" });
  });

  test("keeps the findings in the body when inline comments are refused", async () => {
    const s = await reviewedRepo(kind);
    const pull = s.open(VIOLATION);
    s.server.intercept = ({ body }) =>
      JSON.stringify(body ?? "").includes("invariant-gate:finding") ? { status: 422, body: {} } : undefined;
    await s.review(pull);
    expect(await s.posted(pull)).toMatchObject([{ review: { body: expect.stringContaining("src/domain/cart.ts:1") } }]);
    expect({ threads: threadsOf(pull), warnings: s.warnings }).toEqual({
      threads: [],
      warnings: [expect.stringContaining("no inline comments")],
    });
  });

  test("says a finding once, though its line moves, and again if it comes back", async () => {
    const s = await reviewedRepo(kind);
    const pull = s.open(VIOLATION);
    const lines = async (files: typeof FIX) => {
      s.repo.push(pull, files);
      await s.review(pull);
      return threadsOf(pull).map(({ line, resolver }) => `${line} ${resolver ? "resolved" : "open"}`);
    };
    await s.review(pull);
    expect(await lines({ "src/domain/cart.ts": `// Moved\n${BAD_IMPORT}${BAD_IMPORT}` })).toEqual(["1 open", "3 open"]);
    expect(await lines(FIX)).toEqual(["1 resolved", "3 resolved"]);
    expect(await lines(VIOLATION)).toEqual(["1 resolved", "3 resolved", "1 open"]);
  });

  test("comments on an unchanged line that the diff shows, and leaves one beyond it to the body", async () => {
    const filler = (line: string) => `${line}\n`.repeat(10);
    const file = (edit: string) => `import "../shared/a.js";\n${edit}\n${filler("//")}import "../shared/b.js";\n`;
    const s = await reviewedRepo(kind, {
      ...specFile([{ ...LAYERS, check: { ...LAYERS.check, transitive: true } }]),
      ...{ "src/domain/cart.ts": file("// Old"), "src/shared/a.ts": "", "src/shared/b.ts": "" },
    });
    const pull = s.open({
      "src/domain/cart.ts": file("// New"),
      "src/shared/a.ts": BAD_IMPORT,
      "src/shared/b.ts": BAD_IMPORT,
    });
    await s.review(pull);
    expect({ threadLines: threadsOf(pull).map(({ line }) => line), warnings: s.warnings }).toEqual({
      threadLines: [1],
      warnings: [],
    });
    expect((await s.posted(pull))[0]?.review.body).toContain("src/domain/cart.ts:13");
  });

  test("still reviews where threads and statuses are closed to it", async () => {
    const s = await reviewedRepo(kind);
    const pull = s.open(FIX);
    s.server.intercept = ({ path, body }) =>
      /statuses|discussions|reviewThreads/.test(path + JSON.stringify(body)) ? { status: 403, body: {} } : undefined;
    expect(await s.review(pull)).toMatchObject({ action: "posted", hasStatus: false });
    expect(await s.approval(pull)).toBe("approved");
    s.server.intercept = null;
    expect(await s.review(pull)).toMatchObject({ action: "kept", hasStatus: true });
    expect(s.status(pull)).toBe("success");
  });
});

test("waits for a run on another machine, but not for one whose time is up", async () => {
  const s = await reviewedRepo("github");
  const [busy, stale] = [s.open(FIX), s.open(VIOLATION)];
  const description = "Posting the review (run elsewhere.1.a abc123)";
  setStatus(s.repo, stale.head, "invariants", "pending", { description, at: Date.now() - 60_000 });
  expect(await s.review(stale)).toMatchObject({ action: "posted" });

  setStatus(s.repo, busy.head, "invariants", "pending", { description, at: Date.now() + 3_600_000 });
  let looks = 0;
  s.server.intercept = (sent) => {
    if (sent.path.endsWith("/statuses") && ++looks === 3) setStatus(s.repo, busy.head, "invariants", "error");
    return isReviewPost(sent) && looks < 3 ? { status: 401, body: {} } : undefined;
  };
  expect(await s.review(busy)).toMatchObject({ action: "posted" });
});

test("a body past the limit keeps its record and its verdict", async () => {
  const s = await reviewedRepo("github");
  const pull = s.open({ "src/domain/cart.ts": `import "../web/page.js"; // ${"é".repeat(100)}\n`.repeat(1500) });
  await s.review(pull);
  const [posted] = await s.posted(pull);
  expect(posted).toMatchObject({ outcome: "violations", review: { body: expect.stringContaining("did not fit") } });
  expect(Buffer.byteLength(posted?.review.body ?? "")).toBeLessThanOrEqual(BODY_LIMIT);
  expect(threadsOf(pull)).toHaveLength(MAX_COMMENTS);
});

test.each(["clean", "violations"])(
  "a note that was edited into an approval, with the outcome %s, is not believed",
  async (word) => {
    const s = await reviewedRepo("gitlab");
    const pull = s.open(VIOLATION);
    await s.review(pull);
    for (const note of pull.notes) {
      note.body = note.body.replace("changes-requested", "approved").replace("outcome violations", `outcome ${word}`);
      note.editedAt = s.repo.touch(pull);
    }
    setStatus(s.repo, pull.head, "build", "failure", { isJob: true });
    await s.review(pull, { withholdsOnCiFailure: true });
    expect({ forgeCountsApproval: s.forgeCountsApproval(pull), status: s.status(pull) }).toEqual({
      forgeCountsApproval: false,
      status: "red",
    });
  },
);

test("somebody else's copy of a record or of a finding's key counts for nothing", async () => {
  const s = await reviewedRepo("github");
  const [first, second] = [s.open(VIOLATION), s.open(VIOLATION)];
  await s.review(first);
  const body = first.reviews[0]?.body.replace(first.head, second.head);
  s.repo.review(second, "dev", "commented", { body });
  commentsOf(second).push(...threadsOf(first).map((thread) => ({ ...thread, user: s.server.user("dev") })));
  expect(await s.review(second)).toMatchObject({ action: "posted" });
  expect(threadsOf(second).map(({ user }) => user.login)).toEqual(["dev", BOT]);
});

test("GitHub without GraphQL gets one review for a head, and no finding twice", async () => {
  const s = await reviewedRepo("github");
  s.server.intercept = ({ path }) => (path === "/graphql" ? { status: 404, body: {} } : undefined);
  const pull = s.open(VIOLATION);
  await s.review(pull);
  await s.review(pull);
  s.repo.push(pull, { "a.txt": "a" });
  await s.review(pull);
  expect({ reviewCount: pull.reviews.length, threadCount: threadsOf(pull).length, warnings: s.warnings }).toEqual({
    reviewCount: 2,
    threadCount: 1,
    warnings: [],
  });
});

test("Gitea: the draft that a failed post left is not published, nor is a person's", async () => {
  const s = await reviewedRepo("gitea");
  const pull = s.open(VIOLATION);
  s.server.intercept = async (sent) => {
    if (!isReviewPost(sent)) return undefined;
    s.server.intercept = null;
    await s.server.answer({ ...sent, body: { ...(sent.body as object), event: "PENDING" } });
    return { status: 500, body: {} };
  };
  await s.review(pull);
  expect({ verdicts: pull.reviews.map(({ verdict }) => verdict), comments: commentsOf(pull) }).toEqual({
    verdicts: ["changes-requested"],
    comments: [],
  });

  s.repo.push(pull, FIX);
  const review = s.repo.review(pull, BOT, "pending");
  commentsOf(pull).push({ id: 1, user: s.server.user(BOT), path: "a", line: 1, body: "Half a thought", review });
  await expect(s.review(pull)).rejects.toThrow("has an unfinished review");
  expect(review.verdict).toBe("pending");
});

test("Forgejo, which cannot resolve a thread, still gets its approval", async () => {
  const s = await reviewedRepo("gitea", {}, { isOld: true });
  const pull = s.open(VIOLATION);
  await s.review(pull);
  s.repo.push(pull, FIX);
  await s.review(pull);
  expect({ approval: await s.approval(pull), warnings: s.warnings }).toEqual({ approval: "approved", warnings: [] });
});

test("GitLab: an account that may not approve says so, and approves later with no second note", async () => {
  const s = await reviewedRepo("gitlab");
  const pull = s.open(FIX);
  guardOf(s.repo).roles.set(BOT, "read");
  await expect(s.review(pull)).rejects.toThrow("does not let review-bot approve");
  expect(s.status(pull)).toBe("red");
  guardOf(s.repo).roles.set(BOT, "write");
  await s.review(pull);
  expect({
    postCount: (await s.posted(pull)).length,
    approval: await s.approval(pull),
    status: s.status(pull),
  }).toEqual({ postCount: 1, approval: "approved", status: "success" });
});

test("GitLab: a person's drafts stay drafts", async () => {
  const s = await reviewedRepo("gitlab");
  const pull = s.open(VIOLATION);
  commentsOf(pull).push({ id: 1, user: s.server.user(BOT), path: "a", line: 1, body: "Half a thought", isDraft: true });
  await s.review(pull);
  expect(commentsOf(pull).map(({ isDraft }) => isDraft)).toEqual([true, false]);
});

test("GitLab: a commit that only a fork's branch holds still gets its status", async () => {
  const s = await reviewedRepo("gitlab");
  const pull = s.repo.openPull({ commits: [FIX], isFromFork: true });
  s.server.intercept = ({ method, path, body }) =>
    method === "POST" && path.includes("/statuses/") && !Object.hasOwn(body as object, "ref")
      ? { status: 404, body: { message: "404 References for commit Not Found" } }
      : undefined;
  await s.review(pull);
  expect({ status: s.status(pull), warnings: s.warnings }).toEqual({ status: "success", warnings: [] });
});
