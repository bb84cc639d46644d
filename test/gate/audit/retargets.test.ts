import { expect, test } from "vitest";
import { writeHistory } from "../../../bench/audit-history.js";
import { connectForge } from "../../../src/adapters/forges/connect.js";
import type { HostedRepo } from "../../stand-ins/forge/repo.js";
import { useForge } from "../../stand-ins/forge/use.js";
import { auditedRepo, digest, released } from "./audited-repo.js";

/** An approved pull request whose base is the branch of an open one. */
function stack(repo: HostedRepo, name: string) {
  const lower = repo.openPull({ commits: [{ [`${name}-lower`]: "x" }] });
  const upper = repo.openPull({ commits: [{ [`${name}-upper`]: "x" }], base: lower.branch });
  repo.approve(upper);
  return { lower, upper };
}

test("on Gitea, an approval does not outlive a change of base, unless the old base was merged first", async () => {
  const { repo, forge, audit } = await released("gitea");
  const honest = stack(repo, "honest");
  repo.approve(honest.lower);
  repo.merge(honest.lower, "squash");
  const [sly, renewed] = [stack(repo, "sly"), stack(repo, "renewed")];
  for (const { upper } of [honest, sly, renewed]) repo.retarget(upper, "main");
  repo.approve(renewed.upper);

  const cwd = repo.clone().root;
  const client = await connectForge(cwd, { env: forge.env() });
  expect(await client.reviews(await client.pull(sly.upper.number))).toMatchObject([{ precedesRetarget: true }]);

  for (const { upper } of [honest, sly, renewed]) repo.merge(upper, "squash");
  const report = await audit();
  expect(digest(report).pulls).toEqual(["#1 approved", "#2 approved", "#4 blocked", "#6 approved"]);
  expect(report.pulls[2]?.reason).toContain("the base branch was changed after it");

  forge.intercept = ({ path }) => (path.endsWith("/timeline") ? { status: 403 } : undefined);
  expect(digest(await audit()).pulls).toEqual(["#1 approved", "#2 unknown", "#4 unknown", "#6 unknown"]);
});

test("a change of base is found in a release of any size, with or without --timelines", async () => {
  const repo = writeHistory(await useForge("gitea"), 30);
  const { upper } = stack(repo, "sly");
  repo.retarget(upper, "main");
  repo.merge(upper, "squash");
  const [{ audit }, cwd] = [auditedRepo(repo), repo.clone().root];
  for (const timelines of [undefined, true]) {
    const { pulls, notes } = await audit({ cwd, timelines });
    const blocked = pulls.filter(({ passed }) => !passed).map(({ number }) => number);
    expect({ blocked, notes }).toEqual({ blocked: [upper.number], notes: [] });
  }
});
