import { describe, expect, test } from "vitest";
import { labelEventsOf, setLabel } from "../../stand-ins/forge/labels.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { setStatus } from "../../stand-ins/forge/statuses.js";
import { modelServer, reply } from "../../stand-ins/model/index.js";
import { specFile } from "../../support/spec.js";
import {
  answer,
  CODE,
  FIX,
  isReviewPost,
  LAYERS,
  reviewedRepo,
  VIOLATION,
  WEB_CHANGE,
  WITH_MODEL,
} from "../review/reviewed-repo.js";
import { eventually, watcher } from "./support.js";

const MINUTE = 60_000;

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("reviews each head once, shows the state in labels, and leaves drafts alone", async () => {
    const s = await reviewedRepo(kind);
    const [pull, draft] = [s.open(VIOLATION), s.repo.openPull({ commits: [{ "a.txt": "a" }], isDraft: true })];
    setLabel(s.repo, pull, "bug");
    const { once, said } = watcher(s);
    expect(await once()).toBe(true);
    expect(pull.labels).toEqual(["bug", "ai-changes-requested"]);
    s.repo.push(pull, FIX);
    await once();
    expect({ labels: pull.labels, approval: await s.approval(pull) }).toEqual({
      labels: ["bug", "ai-reviewed"],
      approval: "approved",
    });
    expect(labelEventsOf(pull).filter(({ name, isAdded }) => isAdded && name === "ai-reviewing")).toHaveLength(2);

    const writes = s.writes().length;
    await once();
    expect({
      writeCount: s.writes().length,
      lineCount: said.length,
      postedOnDraft: await s.posted(draft),
      warnings: s.warnings,
    }).toEqual({ writeCount: writes, lineCount: 2, postedOnDraft: [], warnings: [] });
  });

  test("withdraws its approval when CI fails, and gives it back only once CI has passed", async () => {
    const s = await reviewedRepo(kind);
    const pull = s.open(FIX);
    const { once } = watcher(s);
    const after = async (state: string) => {
      setStatus(s.repo, pull.head, "build", state, { isJob: true });
      await once();
      return [s.forgeCountsApproval(pull), await s.approval(pull), pull.labels];
    };
    expect(await after("pending")).toEqual([true, "approved", ["ai-reviewed"]]);
    expect(await after("failure")).toEqual([false, "blocked", []]);
    expect((await s.posted(pull)).at(-1)?.review.body).toContain("CI failed: build");
    expect(await s.review(pull)).toMatchObject({ action: "kept" });
    expect(await after("pending")).toEqual([false, "blocked", []]);
    expect(await after("success")).toEqual([true, "approved", ["ai-reviewed"]]);
    expect(s.writes().filter(isReviewPost)).toHaveLength(3);
  });

  test("respects another's claim for an hour, and then takes it over", async () => {
    const s = await reviewedRepo(kind);
    const [young, old] = [s.open(FIX), s.open(VIOLATION)];
    setLabel(s.repo, young, "ai-reviewing", true, Date.now() - 55 * MINUTE);
    setLabel(s.repo, old, "ai-reviewing", true, Date.now() - 65 * MINUTE);
    await watcher(s).once();
    expect({ labels: young.labels, posted: await s.posted(young) }).toEqual({ labels: ["ai-reviewing"], posted: [] });
    expect(old.labels).toEqual(["ai-changes-requested"]);
  });
});

test("does not approve a head whose CI has failed already", async () => {
  const s = await reviewedRepo("gitea");
  const pull = s.open(FIX);
  setStatus(s.repo, pull.head, "build", "failure");
  await watcher(s).once();
  expect(await s.posted(pull)).toMatchObject([{ outcome: "ci-failed", record: { grades: { "CORE-001": "pass" } } }]);
});

test("--max-prs caps a round, and a pull request that stays undecided does not use it up", async () => {
  const s = await reviewedRepo("gitea", WITH_MODEL);
  const pulls = [s.open(WEB_CHANGE), s.open(FIX), s.open(VIOLATION)];
  const { once } = watcher(s);
  const round = async () => {
    await once({ maxPrs: 1 });
    return pulls.map(({ reviews }) => reviews.length).join();
  };
  expect({ first: await round(), second: await round(), third: await round() }).toEqual({
    first: "1,0,0",
    second: "1,1,0",
    third: "1,1,1",
  });
});

test("a dry run writes nothing, and labels that are refused cost no review", async () => {
  const s = await reviewedRepo("github");
  const pull = s.open(FIX);
  const { once, said } = watcher(s);
  await once({ review: { dryRun: true, judge: { cache: false } } });
  expect({ writes: s.writes(), said }).toEqual({
    writes: [],
    said: [expect.stringContaining('would post "approved"')],
  });
  s.server.intercept = ({ path }) => (path.includes("/labels") ? { status: 403, body: {} } : undefined);
  expect({ succeeded: await once(), approval: await s.approval(pull) }).toEqual({
    succeeded: true,
    approval: "approved",
  });
});

test("a repository that fails or hangs does not stall another", async () => {
  const s = await reviewedRepo("gitea");
  const [gone, slow] = ["acme/gone", "acme/slow"].map((slug) =>
    s.server.createRepo({ ...CODE, ...specFile([LAYERS]) }, slug),
  );
  s.server.repos.delete("acme/gone");
  const pull = s.open(FIX);
  s.server.intercept = async ({ path }) => {
    if (path.includes("/slow/")) await eventually(() => expect(pull.labels).toEqual(["ai-reviewed"]));
    return undefined;
  };
  expect(
    await watcher(
      s,
      [gone, slow, s.repo].filter((repo) => repo !== undefined),
    ).once(),
  ).toBe(false);
  expect({ approval: await s.approval(pull), warnings: s.warnings }).toEqual({
    approval: "approved",
    warnings: [expect.stringMatching(/^acme\/gone: .*404/)],
  });
});

test("keeps trying an undecided head, with one comment, until it can decide", async () => {
  const s = await reviewedRepo("gitea", WITH_MODEL);
  const pull = s.open(WEB_CHANGE);
  const model = await modelServer(() => (model.requests.length < 3 ? reply.httpError(401) : answer("pass")));
  const { end } = watcher(s).run({ intervalMs: 100, review: { judge: { cache: false, env: model.env, model: "m" } } });
  await eventually(() => expect(pull.labels).toEqual(["ai-reviewed"]));
  await end();
  expect({ postCount: s.writes().filter(isReviewPost).length, approval: await s.approval(pull) }).toEqual({
    postCount: 2,
    approval: "approved",
  });
});
