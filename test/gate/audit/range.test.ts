import { expect, test } from "vitest";
import { prefixOf } from "../../../src/gate/audit/range.js";
import { useForge } from "../../stand-ins/forge/use.js";
import { Repo, scratchFolder } from "../../support/repo.js";
import { auditedRepo, digest, policyFile, released } from "./audited-repo.js";

test("the tag being released is not its own start, and neither is a tag that the remote lacks", async () => {
  const { repo, audit } = await released("gitea");
  const direct = repo.pushDirectly({ a: "a" });
  repo.land({ b: "b" });
  repo.tag("2026.3.0");
  const clone = repo.clone();
  clone.git("tag", "2026.2.0", direct);
  clone.git("tag", "2026.2.1");
  for (const options of [{ tag: "2026.3.0" }, { to: "2026.3.0" }, {}]) {
    expect(await audit({ cwd: clone.root, ...options })).toMatchObject({
      from: "2026.1.0",
      direct_pushes: [{ sha: direct }],
    });
  }
});

test("a local tag that was moved counts where the remote has it", async () => {
  const { repo, audit } = await released("gitea");
  const direct = repo.pushDirectly({ a: "a" });
  repo.land({ b: "b" });
  const clone = repo.clone();
  clone.git("tag", "--force", "2026.1.0", direct);
  expect(digest(await audit({ cwd: clone.root })).direct).toEqual([direct]);
});

test("the previous release is chosen by ancestry, so each release branch has its own", async () => {
  const { repo, audit } = await released("github", policyFile({ branch: ["main", "release/*"] }));
  repo.bare.setRef("refs/heads/release/1", repo.tip());
  repo.land({ a: "a" });
  repo.bare.git("tag", "--annotate", "--message=Release", "2026.2.0", "main");
  repo.tag("not-a-release", repo.land({ b: "b" }).merge?.commit);
  const fix = repo.openPull({ commits: [{ fix: "x" }], base: "release/1" });
  repo.approve(fix);
  repo.tag("2026.9.9", repo.merge(fix));
  repo.land({ c: "c" });
  expect(await audit({ tag: "2026.9.9" })).toMatchObject({ passed: true, from: "2026.1.0", pulls: [{ number: 3 }] });
  expect(await audit()).toMatchObject({ passed: true, from: "2026.2.0", pulls: [{ number: 2 }, { number: 4 }] });
});

test("with no release and no baseline, all history is audited, the root commit too", async () => {
  const repo = (await useForge("gitlab")).createRepo({ a: "a" });
  const root = repo.tip();
  repo.land({ b: "b" });
  const report = await auditedRepo(repo).audit({ reviewers: ["review-bot"] });
  expect(report).toMatchObject({ from: null, commits: 3, direct_pushes: [{ sha: root, subject: "Start" }] });
});

test("a baseline that is later than the previous release is the start, and the adoption is exempt", async () => {
  const repo = (await useForge("gitea")).createRepo({ a: "a" });
  repo.tag("2026.1.0");
  const baseline = repo.pushDirectly({ b: "b" });
  const adoption = repo.pushDirectly(policyFile({ baseline: baseline.slice(0, 9) }));
  repo.land({ c: "c" });
  const { audit } = auditedRepo(repo);
  expect(await audit()).toMatchObject({ passed: true, from: baseline, exempt: [{ sha: adoption }] });
  expect(await audit({ from: "2026.1.0" })).toMatchObject({ passed: true, from: baseline });
  repo.tag("2026.2.0");
  repo.land({ d: "d" });
  expect(await audit()).toMatchObject({ passed: true, from: "2026.2.0", exempt: [] });
});

test("a release that went out unclean blocks each later one, until its commits are waived", async () => {
  const { repo, audit } = await released("gitea");
  repo.land({ a: "a" });
  repo.tag("2026.2.0");
  const direct = repo.pushDirectly({ b: "b" });
  repo.tag("2026.3.0");
  repo.land({ c: "c" });
  const expected = { outcome: "fail", from: "2026.2.0", direct_pushes: [{ sha: direct }] };
  expect(await audit()).toMatchObject({ ...expected, notes: [expect.stringContaining("past 2026.3.0")] });
  expect(await audit({ from: "2026.3.0" })).toMatchObject({ passed: true });

  // This one is clean in itself, but went out by a second bypass.
  repo.tag("2026.4.0");
  repo.land({ d: "d" });
  expect(await audit()).toMatchObject(expected);

  repo.land(policyFile({ waiver: [{ commit: direct, reason: "Hotfix" }] }));
  expect(await audit()).toMatchObject({ passed: true, from: "2026.4.0", waivers: [{ sha: direct, reason: "Hotfix" }] });
});

test("a second tag on an unclean release does not clear it", async () => {
  const { repo, audit } = await released("gitea");
  const direct = repo.pushDirectly({ a: "a" });
  repo.tag("2026.2.0");
  repo.tag("2026.2.1");
  for (const tag of ["2026.2.0", "2026.2.1"]) expect(digest(await audit({ tag })).direct).toEqual([direct]);
});

test("a release that began before the policy is not audited again", async () => {
  const repo = (await useForge("gitea")).createRepo({ a: "a" });
  repo.tag("2026.1.0");
  repo.pushDirectly({ b: "b" });
  repo.pushDirectly(policyFile());
  repo.tag("2026.2.0");
  repo.land({ c: "c" });
  expect(await auditedRepo(repo).audit()).toMatchObject({ passed: true, from: "2026.2.0" });
});

test("the first release under the policy is audited again", async () => {
  const repo = (await useForge("gitea")).createRepo({ a: "a" });
  repo.pushDirectly(policyFile({ baseline: repo.tip() }));
  const direct = repo.pushDirectly({ b: "b" });
  repo.tag("2026.1.0");
  repo.land({ c: "c" });
  expect(digest(await auditedRepo(repo).audit()).direct).toEqual([direct]);
});

test("looking back stops after ten clean releases", async () => {
  const { repo, forge, audit } = await released("gitea");
  for (let month = 2; month <= 13; month++)
    repo.tag(`2026.${month}.0`, repo.land({ [month]: "x" }, "squash").merge?.commit);
  repo.land({ last: "x" }, "squash");
  expect(await audit()).toMatchObject({ passed: true, from: "2026.13.0", commits: 1 });
  expect(forge.exchanges.filter(({ path }) => path.endsWith("/reviews"))).toHaveLength(11);
});

test("when git cannot reach the remote, the forge says which tags were released", async () => {
  const { repo, forge, audit } = await released("gitea");
  repo.land({ a: "a" });
  const clone = repo.clone();
  clone.git("remote", "set-url", "origin", `${scratchFolder()}/acme/shop.git`);
  expect(await audit({ cwd: clone.root })).toMatchObject({ passed: true, from: "2026.1.0" });
  forge.intercept = ({ path }) => (path.endsWith("/tags") ? { status: 403 } : undefined);
  await expect(audit({ cwd: clone.root })).rejects.toThrow("Cannot tell which tags were released. Pass --from");
});

test("a range that cannot be audited is refused, with the fix", async () => {
  const { repo, audit } = await released("gitea");
  repo.land({ a: "a" });
  const cwd = repo.clone().root;
  await expect(audit({ cwd, from: "main", to: "2026.1.0" })).rejects.toThrow("Swap them");
  await expect(audit({ cwd, tag: "2026.7.7" })).rejects.toThrow("no such tag");
  await expect(audit({ cwd, from: "--all" })).rejects.toThrow("no such commit");
  await expect(audit({ cwd: scratchFolder() })).rejects.toThrow("not in a git repository");
  await expect(audit({ cwd: Repo.create({ a: "a" }).root })).rejects.toThrow("Pass --reviewer");
  const shallow = new Repo(scratchFolder());
  shallow.git("clone", "--quiet", "--depth=1", `file://${repo.bare.path}`, ".");
  await expect(audit({ cwd: shallow.root })).rejects.toThrow("git fetch --unshallow");
});

test("when no tag is a release, the report says why it holds all history", async () => {
  const repo = (await useForge("gitea")).createRepo({ a: "a" });
  repo.tag("v1.2.3");
  const { notes } = await auditedRepo(repo).audit({ reviewers: ["review-bot"] });
  expect(notes).toEqual([expect.stringMatching(/No tag \(v1\.2\.3\) matches .* Pass --from/)]);
});

test("tags with different prefixes have ranges of their own", async () => {
  const { repo, audit } = await released("gitea", policyFile({ tags: ["*2026.*"] }));
  const tags = ["api-2026.4.1", "web-2026.4.1", "api-2026.4.2"];
  for (const tag of tags) {
    repo.land({ [tag]: "x" }, "squash");
    repo.tag(tag);
  }
  repo.tag("web-2026.4.2");
  const cwd = repo.clone().root;
  const starts = await Promise.all([...tags, "web-2026.4.2"].map(async (tag) => (await audit({ cwd, tag })).from));
  expect(starts).toEqual(["2026.1.0", "2026.1.0", "api-2026.4.1", "web-2026.4.1"]);
});

test("a tag's prefix is what precedes its version", () => {
  const tags = ["v2026.4.1", "26.04.1-rc1", "s3-1.2.3", "@acme/ui-2@1.0.0", "api/v2", "deploy-2026-04-01", "prod-a1b2"];
  expect(tags.map(prefixOf)).toEqual(["", "", "s3-", "@acme/ui-2@", "api/", "deploy-", ""]);
});
