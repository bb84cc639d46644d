import { describe, expect, test } from "vitest";
import { withRecord } from "../../../src/adapters/forges/record.js";
import { mergePull } from "../../../src/gate/merge/merge.js";
import { mergeStack, openStack, stackRoutes } from "../../stand-ins/forge/github-stacks.js";
import type { StoredPull } from "../../stand-ins/forge/model.js";
import type { HostedRepo } from "../../stand-ins/forge/repo.js";
import { withPull } from "../merge/support.js";
import { auditedRepo, digest, longFile, released } from "./audited-repo.js";

/** Each layer edits the line that the one below it has edited. */
const LAYERS = [1, 2, 3].map((layer) => [{ "long.txt": longFile({ 1: `layer ${layer}` }) }, { [`${layer}.txt`]: "x" }]);

function approveWithRecord(repo: HostedRepo, pull: StoredPull): void {
  const record = { head: pull.head, base: pull.base, verdict: "approved", specDigest: "", grades: {} } as const;
  repo.approve(pull, "review-bot", { body: withRecord(record, "Clean.") });
}

describe.each(["merge", "squash", "rebase"] as const)("a stack that lands by %s", (style) => {
  test.each([false, true])("passes when every layer is approved (base changed afterwards: %s)", async (retargets) => {
    const { repo, audit } = await released("github", {}, { routes: stackRoutes });
    const pulls = openStack(repo, LAYERS);
    for (const pull of pulls) pull.number === 2 ? repo.approve(pull) : approveWithRecord(repo, pull);
    repo.land({ "other.txt": "x" }, "squash");
    mergeStack(repo, style, retargets);
    const { pulls: audited, direct } = digest(await audit());
    expect({ audited: audited.sort(), direct }).toEqual({
      audited: [1, 2, 3, 4].map((n) => `#${n} approved`),
      direct: [],
    });
  });

  test("is blocked by a layer that is not", async () => {
    const { repo, audit } = await released("github", {}, { routes: stackRoutes });
    for (const pull of openStack(repo, LAYERS)) if (pull.number !== 2) approveWithRecord(repo, pull);
    mergeStack(repo, style);
    expect(digest(await audit()).pulls.sort()).toEqual(["#1 approved", "#2 blocked", "#3 approved"]);
  });
});

test("a commit that is taken off a layer after the layer above was approved does not pass with that one", async () => {
  const { repo, audit } = await released("github", {}, { routes: stackRoutes });
  const [lower, upper] = openStack(repo, LAYERS.slice(0, 2)) as [StoredPull, StoredPull];
  approveWithRecord(repo, upper);
  repo.moveHead(lower, repo.commitsOf(lower)[0] ?? "");
  approveWithRecord(repo, lower);
  mergeStack(repo, "squash");
  expect(digest(await audit()).pulls).toEqual(["#1 approved", "#2 blocked"]);
});

test("merge takes a stack from the bottom, one layer at a time", async () => {
  const { server, repo, clone } = await withPull("github");
  server.addRoutes(stackRoutes);
  for (const pull of openStack(repo, LAYERS.slice(0, 2))) repo.approve(pull);
  expect(await mergePull(clone, 3)).toMatchObject({
    outcome: "refused",
    message: expect.stringContaining("merged first"),
  });
  expect((await mergePull(clone, 2)).outcome).toBe("merged");
});

test("a file that is added to a folder which the base has renamed stays there, in the merge and in the audit", async () => {
  const policy = { "invariants/gate.toml": 'version = 1\nreviewers = ["review-bot"]\n' };
  const { repo, pull, clone } = await withPull(
    "github",
    { ...policy, "old/a.txt": longFile() },
    { "old/new.txt": "new" },
  );
  repo.tag("2026.1.0");
  repo.approve(pull);
  repo.land({ "old/a.txt": null, "renamed/a.txt": longFile() });
  expect((await mergePull(clone, 1)).outcome).toBe("merged");
  expect(digest(await auditedRepo(repo).audit()).pulls).toEqual(["#2 approved", "#1 approved"]);
});

test.each([true, false])("commits past the 250th belong to their pull request (comparison: %s)", async (compares) => {
  const { forge, repo, audit } = await released("github");
  const { bare } = repo;
  const pull = repo.openPull({ commits: Array.from({ length: 251 }, (_, at) => ({ "count.txt": `${at}` })) });
  const side = bare.commit([repo.tip()], { "side.txt": "x" }, "Side");
  repo.moveHead(pull, bare.commitTree(bare.mergedTree(pull.head, side), [pull.head, side], "Merge the side"));
  repo.approve(pull);
  repo.merge(pull);
  forge.intercept = ({ path }) => (!compares && path.includes("/compare/") ? { status: 404, body: {} } : undefined);
  expect(digest(await audit())).toMatchObject({ pulls: ["#1 approved"], direct: [] });
});

test.each([
  { status: 502, body: {} },
  { body: { errors: [{ message: "Something went wrong. This may be the result of a timeout." }] } },
])("a page that GitHub gives up on is asked for in smaller ones: %j", async (failure) => {
  const { forge, repo, audit } = await released("github");
  for (let at = 0; at < 7; at++) repo.land({ [`${at}.txt`]: "x" }, "squash");
  const sizes: number[] = [];
  forge.intercept = ({ body }) => {
    const size = Number(/pullRequests\(.*?first: (\d+)/.exec(JSON.stringify(body) ?? "")?.[1] ?? 0);
    if (size > 0) sizes.push(size);
    return size > 10 ? failure : undefined;
  };
  const { pulls } = digest(await audit());
  expect({ approved: pulls.filter((one) => one.endsWith("approved")).length, sizes }).toEqual({
    approved: 7,
    sizes: [50, 25, 12, 6, 6],
  });
});
