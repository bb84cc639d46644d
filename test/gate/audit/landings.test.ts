import { describe, expect, test } from "vitest";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { Repo, scratchFolder } from "../../support/repo.js";
import { digest, longFile, released, STYLES } from "./audited-repo.js";

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("accounts for every commit under each merge style, from forks, and on a base that has moved", async () => {
    const { repo, audit } = await released(kind);
    const start = repo.tip();
    for (const [index, style] of STYLES.entries()) {
      const line = 1 + index * 4;
      const pull = repo.openPull({
        commits: ["draft", "better", "best"].map((word) => ({
          [style === "fast-forward" ? "new.txt" : "long.txt"]: longFile({ [line]: word }),
        })),
        from: style === "fast-forward" ? undefined : start,
        isFromFork: index % 2 === 1,
      });
      repo.approve(pull);
      repo.merge(pull, style);
    }
    const clone = repo.clone();
    const refs = clone.git("for-each-ref");
    const report = await audit({ cwd: clone.root });
    expect(report).toMatchObject({ passed: true, from: "2026.1.0", commits: 15, direct_pushes: [] });
    expect(report.pulls.map(({ commits }) => commits)).toEqual([4, 1, 3, 4, 3]);
    expect(clone.git("for-each-ref")).toBe(refs);
  });

  test("finds a direct push that a pull request of each style was branched from", async () => {
    const { repo, audit } = await released(kind);
    const direct = STYLES.map((style) => {
      const commit = repo.pushDirectly({ [`direct-${style}`]: "x" });
      repo.land([{ [`${style}-1`]: "1" }, { [`${style}-2`]: "2" }], style);
      return commit;
    });
    const pulls = STYLES.map((_, index) => `#${index + 1} approved`);
    expect(digest(await audit())).toEqual({ outcome: "fail", pulls, direct });
  });

  test("blocks edits that were slipped into the landing of each style", async () => {
    const { repo, audit } = await released(kind);
    for (const style of STYLES) {
      const pull = repo.openPull({ commits: [{ [style]: "a\n" }] });
      repo.approve(pull);
      repo.merge(pull, style, { [style]: " a\n" });
    }
    const report = await audit();
    expect(report.outcome).toBe("fail");
    const blamed = [
      ...report.pulls.filter(({ passed }) => !passed).map(({ commit }) => commit),
      ...digest(report).direct,
    ];
    expect(blamed).toEqual(expect.arrayContaining(repo.pulls.map(({ merge }) => merge?.commit)));
    expect(report.pulls[0]?.reason).toMatch(/is not what merging its head \w+ produces/);
  });

  test("does not let a crafted merge pass off a direct push as part of a pull request", async () => {
    const { repo, audit } = await released(kind);
    const start = repo.tip();
    const direct = repo.pushDirectly({ "back-door": "x" });
    const pull = repo.openPull({ commits: [{ a: "a" }] });
    repo.approve(pull);
    const merge = repo.bare.commitTree(`${pull.head}^{tree}`, [start, pull.head], "Merge");
    repo.markMerged(pull, merge, "merge");
    repo.bare.setRef("refs/heads/main", merge);
    expect(digest(await audit())).toEqual({ outcome: "fail", pulls: ["#1 approved"], direct: [direct] });
  });

  test("blocks a squash that brings back what the base held while the pull request was reviewed", async () => {
    const { repo, audit } = await released(kind);
    const start = repo.tip();
    repo.pushDirectly({ "back-door": "x" });
    const pull = repo.openPull({ commits: [{ a: "a" }] });
    repo.approve(pull);
    const squash = repo.bare.commitTree(`${pull.head}^{tree}`, [start], "Squash");
    repo.markMerged(pull, squash, "squash");
    repo.bare.setRef("refs/heads/main", squash);
    expect((await audit()).pulls).toMatchObject([
      { status: "blocked", reason: expect.stringContaining("not part of it") },
    ]);
  });

  test("gives no credit for an open pull request, a closed one, or one into another branch", async () => {
    const { repo, audit } = await released(kind);
    const [open, closed] = [1, 2].map((number) => {
      const pull = repo.openPull({ commits: [{ [number]: "x" }] });
      repo.approve(pull);
      repo.bare.setRef("refs/heads/main", pull.head);
      return pull;
    });
    if (closed) repo.close(closed);
    repo.bare.setRef("refs/heads/side", repo.tip());
    const side = repo.openPull({ commits: [{ c: "c" }], base: "side" });
    repo.approve(side);
    repo.bare.setRef("refs/heads/main", repo.merge(side, "squash"));
    const report = await audit();
    expect(digest(report)).toEqual({ outcome: "fail", pulls: [], direct: [open?.head, closed?.head, repo.tip()] });
    expect(report.direct_pushes[2]?.reason).toBe("#3 merged it into side, but the policy covers main");
  });

  test("follows main through a fast-forwarded branch that had merged it in", async () => {
    const { repo, audit } = await released(kind);
    const pull = repo.openPull({ commits: [{ a: "a" }] });
    const direct = repo.pushDirectly({ b: "b" });
    repo.land({ c: "c" }, "squash");
    repo.moveHead(pull, repo.bare.commit([pull.head, repo.tip()], { b: "b", c: "c" }, "Merge main"));
    repo.approve(pull);
    repo.merge(pull, "fast-forward");
    expect(digest(await audit())).toEqual({ outcome: "fail", pulls: ["#2 approved", "#1 approved"], direct: [direct] });
  });
});

test("a commit that was merely marked as a manual merge is blocked, and a true manual merge is not", async () => {
  const { repo, audit } = await released("gitea");
  const marked = repo.openPull({ commits: [{ a: "a" }] });
  repo.approve(marked);
  repo.markMerged(marked, repo.pushDirectly({ "back-door": "x" }));
  const honest = repo.openPull({ commits: [{ b: "b" }], from: repo.bare.git("rev-parse", "2026.1.0") });
  repo.approve(honest);
  const swapped = repo.bare.commit([honest.head, repo.tip()], { "back-door": "x" }, "Merge main into the branch");
  repo.markMerged(honest, swapped);
  repo.bare.setRef("refs/heads/main", swapped);
  expect(digest(await audit())).toEqual({ outcome: "fail", pulls: ["#1 blocked", "#2 approved"], direct: [] });
});

test("a second claim to a commit does not spoil the true one", async () => {
  const { repo, audit } = await released("gitea");
  const other = repo.openPull({ commits: [{ b: "b" }] });
  repo.land({ a: "a" });
  repo.markMerged(other, repo.tip());
  expect(digest(await audit())).toEqual({ outcome: "pass", pulls: ["#2 approved"], direct: [] });
});

test("a conflict that was resolved in the merge commit is blocked, whatever .gitattributes asks for", async () => {
  const { repo, audit } = await released("gitea", { ".gitattributes": "* merge=union\n", list: "start\n" });
  const pull = repo.openPull({ commits: [{ list: "start\nours\n" }] });
  repo.approve(pull);
  repo.land({ list: "start\ntheirs\n" });
  const merge = repo.bare.commit([repo.tip(), pull.head], { list: "start\ntheirs\nours\n" }, "Merge");
  repo.markMerged(pull, merge);
  repo.bare.setRef("refs/heads/main", merge);
  expect((await audit()).pulls[1]).toMatchObject({
    status: "blocked",
    reason: expect.stringContaining("they conflict"),
  });
});

test("a direct push and its revert are not mistaken for rebased commits", async () => {
  const { repo, audit } = await released("gitea");
  const pull = repo.openPull({ commits: [{ a: "1" }, { a: "2" }, { a: "3" }] });
  repo.approve(pull);
  const direct = [repo.pushDirectly({ "back-door": "x" }), repo.pushDirectly({ "back-door": null })];
  repo.merge(pull, "squash");
  expect(digest(await audit())).toEqual({ outcome: "fail", pulls: ["#1 approved"], direct });
});

test("commits that a merge hides on its side are direct pushes, even when they cancel out", async () => {
  const { repo, audit } = await released("gitea");
  const pull = repo.openPull({ commits: [{ a: "1" }] });
  repo.approve(pull);
  const added = repo.bare.commit([pull.head], { "back-door": "x" });
  const removed = repo.bare.commit([added], { "back-door": null });
  const merge = repo.bare.commitTree(`${removed}^{tree}`, [repo.tip(), removed], "Merge");
  repo.markMerged(pull, merge);
  repo.bare.setRef("refs/heads/main", merge);
  expect(digest(await audit())).toEqual({ outcome: "fail", pulls: ["#1 approved"], direct: [added, removed] });
});

test("a rebase is recognised across a rename on the base, and when it flattens a merge", async () => {
  const { repo, audit } = await released("gitea");
  const start = repo.tip();
  const edits = repo.openPull({
    commits: [{ "long.txt": longFile({ 2: "x" }) }, { "long.txt": longFile({ 2: "y" }) }],
  });
  const withMerge = repo.openPull({ commits: [{ left: "l" }] });
  const right = repo.bare.commit([start], { right: "r" });
  repo.moveHead(withMerge, repo.bare.commit([repo.bare.commit([withMerge.head, right], { right: "r" })], { top: "t" }));
  repo.land({ "long.txt": null, "renamed.txt": longFile() });
  for (const pull of [edits, withMerge]) {
    repo.approve(pull);
    repo.merge(pull, "rebase");
  }
  expect(await audit()).toMatchObject({ passed: true, pulls: [{ number: 3 }, { commits: 2 }, { commits: 3 }] });
});

test("a rebase that only amends the last message keeps the earlier commits", async () => {
  const { repo, audit } = await released("gitea");
  const direct = repo.pushDirectly({ b: "b" });
  const pull = repo.openPull({ commits: [{ a: "1" }, { a: "2" }] });
  repo.approve(pull);
  repo.merge(pull, "fast-forward", {});
  expect(repo.tip()).not.toBe(pull.head);
  expect(digest(await audit())).toEqual({ outcome: "fail", pulls: ["#1 approved"], direct: [direct] });
});

test("an approved pull request covers an unreviewed one that was stacked on it", async () => {
  const { repo, audit } = await released("github");
  const lower = repo.openPull({ commits: [{ a: "a" }] });
  repo.merge(repo.openPull({ commits: [{ b: "b" }], base: lower.branch }), "squash");
  repo.sync();
  repo.approve(lower);
  repo.merge(lower, "fast-forward");
  expect(digest(await audit())).toEqual({ outcome: "pass", pulls: ["#1 approved"], direct: [] });
});

test("a merge made by `git pull` is a direct push, and the pull requests behind it still count", async () => {
  const { repo, audit } = await released("gitea");
  const local = repo.bare.commit([repo.tip()], { mine: "x" });
  repo.land({ a: "a" });
  const merge = repo.bare.commit([local, repo.tip()], { a: "a" }, "Merge branch 'main'");
  repo.bare.setRef("refs/heads/main", merge);
  expect(digest(await audit())).toEqual({ outcome: "fail", pulls: ["#1 approved"], direct: [local, merge] });
});

test("on GitLab, a rebase for which no commit is named is found through the commit's merge requests", async () => {
  const { repo, forge, audit } = await released("gitlab");
  const pull = repo.openPull({ commits: [{ a: "1" }, { a: "2" }] });
  repo.approve(pull);
  repo.land({ b: "b" });
  repo.merge(pull, "rebase");
  if (pull.merge) pull.merge.style = "fast-forward";
  expect(digest(await audit())).toEqual({ outcome: "pass", pulls: ["#2 approved", "#1 approved"], direct: [] });
  expect(forge.exchanges.some(({ path }) => path.endsWith(`${repo.tip()}/merge_requests`))).toBe(true);
});

test("a head that can no longer be fetched is unknown, and so are the commits that may be its own", async () => {
  const { repo, audit } = await released("gitlab");
  const pull = repo.openPull({ commits: [{ a: "1" }, { a: "2" }] });
  repo.approve(pull);
  repo.land({ b: "b" }, "squash");
  repo.merge(pull, "rebase");
  repo.bare.setRef(repo.pullRef(1), null);
  repo.bare.git("gc", "--quiet", "--prune=now");
  const report = await audit();
  expect(digest(report)).toEqual({ outcome: "unknown", pulls: ["#2 approved", "#1 unknown"], direct: [] });
  expect(report.pulls[1]?.reason).toContain("cannot be fetched");
  expect(report.unknown_commits).toHaveLength(1);
});

test("a clone without blobs gets what a merge needs, and one that cannot fetch by id gets the pull refs", async () => {
  const { repo, audit } = await released("github");
  const pulls = [2, 18].map((line) => repo.openPull({ commits: [{ "long.txt": longFile({ [line]: "x" }) }] }));
  for (const pull of pulls) {
    repo.approve(pull);
    repo.merge(pull, "squash");
  }
  repo.bare.git("config", "uploadpack.allowFilter", "true");
  const clone = new Repo(scratchFolder());
  clone.git("clone", "--quiet", "--filter=blob:none", "--single-branch", `file://${repo.bare.path}`, ".");
  // The first version of git's protocol gives out only what a ref names.
  const old = repo.clone();
  old.git("config", "protocol.version", "0");
  for (const { root } of [clone, old]) {
    const report = await audit({ cwd: root, slug: repo.slug });
    expect(digest(report)).toEqual({ outcome: "pass", pulls: ["#1 approved", "#2 approved"], direct: [] });
  }
});
