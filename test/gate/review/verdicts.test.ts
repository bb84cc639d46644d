import { describe, expect, test } from "vitest";
import { threadsOf } from "../../stand-ins/forge/comments.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { modelServer, reply } from "../../stand-ins/model/index.js";
import { specFile } from "../../support/spec.js";
import {
  answer,
  BOT,
  FIX,
  LAYERS,
  reviewedRepo,
  VIOLATION,
  WEB_CHANGE,
  WITH_MAINTAINER,
  WITH_MODEL,
} from "./reviewed-repo.js";

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("requests changes inline, approves the fix, and posts nothing on a second run", async () => {
    const s = await reviewedRepo(kind);
    const pull = s.repo.openPull({ commits: [VIOLATION], isFromFork: true });
    await s.review(pull);
    expect(await s.posted(pull)).toMatchObject([
      {
        review: { state: "changes-requested", commit: pull.head },
        record: {
          head: pull.head,
          base: "main",
          grades: { "CORE-001": "fail" },
          specDigest: expect.stringMatching(/^\w{64}$/),
        },
      },
    ]);
    expect(threadsOf(pull)).toMatchObject([{ path: "src/domain/cart.ts", line: 1 }]);
    expect({ status: s.status(pull), approval: await s.approval(pull) }).toEqual({
      status: "red",
      approval: "blocked",
    });

    s.repo.push(pull, FIX);
    await s.review(pull);
    expect({ status: s.status(pull), approval: await s.approval(pull) }).toEqual({
      status: "success",
      approval: "approved",
    });
    expect(threadsOf(pull)).toMatchObject([{ resolver: { login: BOT } }]);

    const before = s.writes().length;
    expect(await s.review(pull)).toMatchObject({ action: "kept" });
    expect(await s.review(pull, { again: true })).toMatchObject({ action: "kept" });
    expect({ writeCount: s.writes().length, warnings: s.warnings }).toEqual({ writeCount: before, warnings: [] });
  });

  test("takes back its approval when the next head violates", async () => {
    const s = await reviewedRepo(kind);
    const pull = s.open(FIX);
    await s.review(pull);
    s.repo.push(pull, VIOLATION, { amend: true });
    await s.review(pull);
    expect({ forgeCountsApproval: s.forgeCountsApproval(pull), approval: await s.approval(pull) }).toEqual({
      forgeCountsApproval: false,
      approval: "blocked",
    });
    s.repo.push(pull, FIX, { amend: true });
    await s.review(pull);
    expect({ forgeCountsApproval: s.forgeCountsApproval(pull), approval: await s.approval(pull) }).toEqual({
      forgeCountsApproval: true,
      approval: "approved",
    });
  });

  test("an undecided head loses the older approvals, is said once, and is decided later", async () => {
    const s = await reviewedRepo(kind, WITH_MODEL);
    let isDown = true;
    const { env } = await modelServer(() => (isDown ? reply.httpError(401) : answer("pass")));
    const options = { env, model: "m" };
    const pull = s.open(FIX);
    await s.review(pull, options);
    s.repo.push(pull, { "notes.txt": "x" });
    await s.review(pull, options);
    s.repo.push(pull, WEB_CHANGE);
    const onHead = async () => (await s.posted(pull)).filter(({ record }) => record.head === pull.head);

    await s.review(pull, options);
    const writes = s.writes().length;
    await s.review(pull, options);
    expect(s.writes()).toHaveLength(writes);
    expect(await onHead()).toMatchObject([{ outcome: "undecided", review: { state: "commented" } }]);
    expect({ status: s.status(pull), forgeCountsApproval: s.forgeCountsApproval(pull) }).toEqual({
      status: "red",
      forgeCountsApproval: false,
    });

    isDown = false;
    await s.review(pull, options);
    // GitHub cannot delete the comment, which is no verdict.
    const outcomes = (await onHead()).map(({ outcome }) => outcome);
    expect(outcomes).toEqual(kind === "github" ? ["undecided", "clean"] : ["clean"]);
    expect({ status: s.status(pull), approval: await s.approval(pull) }).toEqual({
      status: "success",
      approval: "approved",
    });
  });

  test("only comments on its own pull request", async () => {
    const s = await reviewedRepo(kind);
    const pull = s.repo.openPull({ commits: [VIOLATION], author: BOT });
    await s.review(pull);
    expect(s.status(pull)).toBe("red");
    s.repo.push(pull, FIX);
    await s.review(pull);
    await s.review(pull);
    expect((await s.posted(pull)).map(({ review, outcome }) => [review.state, outcome])).toEqual([
      ["commented", "violations"],
      ["commented", "clean"],
    ]);
    expect(await s.approval(pull)).toBe("blocked");
  });

  test("reviews again when the pull request is pointed at another base", async () => {
    const s = await reviewedRepo(kind);
    s.repo.bare.setRef("refs/heads/lax", s.repo.tip());
    s.repo.pushDirectly(VIOLATION, "Known", "lax");
    const pull = s.repo.openPull({ commits: [{ "a.txt": "a" }], base: "lax" });
    await s.review(pull);
    expect(await s.approval(pull)).toBe("approved");
    s.repo.retarget(pull, "main");
    await s.review(pull);
    expect((await s.posted(pull)).at(-1)).toMatchObject({ outcome: "violations", record: { base: "main" } });
    expect({ status: s.status(pull), forgeCountsApproval: s.forgeCountsApproval(pull) }).toEqual({
      status: "red",
      forgeCountsApproval: false,
    });
  });

  test("leaves a change to the rules to a maintainer, with nothing of its own in the way", async () => {
    const s = await reviewedRepo(kind, WITH_MAINTAINER);
    const pull = s.open(VIOLATION);
    await s.review(pull);
    s.repo.push(pull, { ...FIX, ...WITH_MODEL });
    await s.review(pull);
    const last = (await s.posted(pull)).at(-1);
    expect(last).toMatchObject({ outcome: "needs-person", review: { state: "commented" } });
    expect(last?.review.body).toMatch(/changes the rules:\*\* `invariants\/invariants.toml`.*maintainer \(`lead`\)/s);
    expect(pull.reviews.filter(({ verdict, isDismissed }) => verdict !== "commented" && !isDismissed)).toEqual([]);
    expect({ status: s.status(pull), approval: await s.approval(pull, ["lead"]) }).toEqual({
      status: "success",
      approval: "blocked",
    });
    s.repo.approve(pull, "lead");
    expect(await s.approval(pull, ["lead"])).toBe("approved");
  });

  test("turns its status green only while a maintainer overrules it", async () => {
    const s = await reviewedRepo(kind, WITH_MAINTAINER);
    const pull = s.open(VIOLATION);
    s.repo.approve(pull, "passer-by");
    await s.review(pull);
    expect(s.status(pull)).toBe("red");
    const approval = s.repo.approve(pull, "lead");
    await s.review(pull);
    expect(s.status(pull)).toBe("success");
    approval.isDismissed = true;
    await s.review(pull);
    expect({ status: s.status(pull), postCount: (await s.posted(pull)).length }).toEqual({
      status: "red",
      postCount: 1,
    });
  });

  test("writes nothing in a dry run", async () => {
    const s = await reviewedRepo(kind);
    const planned = await s.review(s.open(VIOLATION), { dryRun: true });
    expect(planned).toMatchObject({ action: "planned", content: { outcome: "violations" }, comments: [{ line: 1 }] });
    expect(s.writes()).toEqual([]);
  });
});

test("a GitHub App learns its name without GET /user, and knows its own review again", async () => {
  const s = await reviewedRepo("github", {}, { login: "gate[bot]" });
  const pull = s.open(VIOLATION);
  await s.review(pull);
  s.repo.push(pull, { "a.txt": "a" });
  await s.review(pull);
  expect(await s.review(pull)).toMatchObject({ action: "kept" });
  expect({ reviewCount: pull.reviews.length, threadCount: threadsOf(pull).length }).toEqual({
    reviewCount: 2,
    threadCount: 1,
  });
  expect(s.warnings[0]).toContain("does not list gate[bot]");
});

test("a dismissed review stays dismissed, until --again", async () => {
  const s = await reviewedRepo("github");
  const pull = s.open(FIX);
  await s.review(pull);
  for (const review of pull.reviews) review.isDismissed = true;
  await s.review(pull);
  expect(await s.approval(pull)).toBe("blocked");
  await s.review(pull, { again: true });
  expect(await s.approval(pull)).toBe("approved");
});

test("an approval that may not be dismissed is replaced by a request for changes", async () => {
  const s = await reviewedRepo("github", WITH_MODEL);
  const pull = s.open(FIX);
  await s.review(pull);
  s.server.intercept = ({ path }) => (path.endsWith("/dismissals") ? { status: 403, body: {} } : undefined);
  s.repo.push(pull, WEB_CHANGE);
  await s.review(pull);
  await s.review(pull);
  expect(pull.reviews.map(({ verdict }) => verdict)).toEqual(["approved", "commented", "changes-requested"]);
});

test("a pass into a laxer branch does not turn the same commit green for main", async () => {
  const s = await reviewedRepo("gitea");
  const strict = s.open(VIOLATION);
  s.repo.bare.setRef("refs/heads/lax", s.repo.tip());
  s.repo.pushDirectly(specFile([{ ...LAYERS, severity: "warning" }]), "Relax", "lax");
  const lax = s.repo.openPull({ base: "lax", branch: strict.branch });
  await s.review(strict);
  await s.review(lax);
  expect({ laxApproval: await s.approval(lax), strictStatus: s.status(strict) }).toEqual({
    laxApproval: "approved",
    strictStatus: "red",
  });
});
