import { expect, test } from "vitest";
import { withRecord } from "../../../src/adapters/forges/record.js";
import type { StoredPull } from "../../stand-ins/forge/model.js";
import type { HostedRepo } from "../../stand-ins/forge/repo.js";
import { digest, released } from "./audited-repo.js";

const HOUR = 3_600_000;
const WAYS = ["fast-forward", "merge", "squash"] as const;
const LATE = "review-bot approved only after the merge";

const open = (repo: HostedRepo, name: string) => repo.openPull({ commits: [{ [name]: "1" }, { [name]: "2" }] });

/** Merges with git, in a commit whose date is off by `skew`, and pushes that. */
function push(repo: HostedRepo, { head }: StoredPull, way: (typeof WAYS)[number], skew: number): string {
  const { bare, forge } = repo;
  const parents = way === "merge" ? [repo.tip(), head] : [repo.tip()];
  forge.clock.advance(skew);
  const commit = way === "fast-forward" ? head : bare.commitTree(`${head}^{tree}`, parents, "Merge");
  forge.clock.advance(10_000 - skew);
  repo.moveBranch("main", commit);
  return commit;
}

test.each(["detected", "marked"])(
  "a manual merge that is %s passes, though its commit is older than the approval",
  async (how) => {
    const { repo, audit } = await released("gitea", {}, { pageLimit: 2 });
    for (const way of WAYS) {
      const pull = open(repo, way);
      repo.approve(pull);
      const shown = repo.ownOf(pull);
      const commit = push(repo, pull, way, -HOUR);
      // Unless Gitea detects the merge, it compares the pull request with the new base, which may hold its head.
      repo.markMerged(pull, commit, "manual", how === "detected" ? shown : undefined);
    }
    expect(digest(await audit())).toEqual({
      outcome: "pass",
      pulls: ["#1 approved", "#2 approved", "#3 approved"],
      direct: [],
    });
  },
);

test.each([0, HOUR])(
  "an approval between the push and the marking does not count, with the commit's date off by %d",
  async (skew) => {
    const { repo, forge, audit } = await released("gitea");
    for (const way of WAYS) {
      const pull = open(repo, way);
      const shown = repo.ownOf(pull);
      const commit = push(repo, pull, way, skew);
      repo.approve(pull);
      forge.clock.advance(2 * skew);
      // Gitea may not have compared it with the new base yet.
      repo.markMerged(pull, commit, "manual", shown);
    }
    expect((await audit()).pulls.map(({ reason }) => reason)).toEqual([LATE, LATE, LATE]);
  },
);

test("the bot's approval is late if its record shows the commits in the base, however slow the feed is", async () => {
  const { repo, forge, audit } = await released("gitea");
  const pull = open(repo, "a");
  const { head } = pull;
  const record = { head, base: "main", baseCommit: head, verdict: "approved", specDigest: "", grades: {} } as const;
  repo.approve(pull, "review-bot", { body: withRecord(record, "Approved") });
  forge.clock.advance();
  repo.markMerged(pull, push(repo, pull, "fast-forward", 0));
  expect((await audit()).pulls).toMatchObject([{ status: "blocked", reason: LATE }]);
});

test("a draft that was begun before the push and submitted after it does not count", async () => {
  const { repo, forge, audit } = await released("gitea");
  const pull = open(repo, "a");
  const review = repo.approve(pull);
  const commit = push(repo, pull, "merge", 0);
  review.submittedAt = forge.clock.advance();
  repo.markMerged(pull, commit);
  expect((await audit()).pulls).toMatchObject([{ status: "blocked", reason: LATE }]);
});

test("commits that were pushed before the approval are not cleared by pushing the rest after it", async () => {
  const { repo, audit } = await released("gitea");
  const forwarded = open(repo, "a");
  const [first = ""] = repo.commitsOf(forwarded);
  repo.moveBranch("main", first);
  repo.approve(forwarded);
  repo.markMerged(forwarded, push(repo, forwarded, "fast-forward", 0));

  const rebased = open(repo, "b");
  repo.land({ c: "c" });
  const tip = repo.bare.rebase(repo.tip(), rebased.head);
  repo.moveBranch("main", repo.bare.git("rev-parse", `${tip}^`));
  repo.approve(rebased);
  repo.forge.clock.advance(HOUR);
  repo.moveBranch("main", tip);
  repo.markMerged(rebased, tip);
  expect(digest(await audit())).toEqual({
    outcome: "fail",
    pulls: ["#1 approved", "#3 approved", "#2 blocked"],
    direct: [first],
  });
});

test("where the push is hidden, the marking counts as the merge, and a later push does not stand in for it", async () => {
  const { repo, audit } = await released("gitea");
  for (const way of ["squash", "fast-forward"] as const) {
    const pull = open(repo, way);
    repo.approve(pull);
    repo.markMerged(pull, push(repo, pull, way, -HOUR));
    repo.pushes.pop();
  }
  repo.land({ later: "x" });
  expect((await audit()).pulls).toMatchObject([
    { status: "approved" },
    { status: "blocked", reason: expect.stringContaining("it had no commits") },
    { status: "approved" },
  ]);
});

test("the pushes are not read for a commit that the forge wrote, and a failure to read them is no pass", async () => {
  const { repo, forge, audit } = await released("gitea");
  forge.intercept = ({ path }) => (path.endsWith("/activities/feeds") ? { status: 500 } : undefined);
  repo.land({ a: "a" });
  const pull = open(repo, "b");
  repo.approve(pull);
  repo.markMerged(pull, push(repo, pull, "squash", -HOUR));
  expect(digest(await audit()).pulls).toEqual(["#1 approved", "#2 unknown"]);
});
