import { expect, test } from "vitest";
import { gitlabJobs, NEW_PIPELINE } from "../../../src/authoring/init/ci/gitlab.js";
import type { Sent } from "../../stand-ins/forge/route.js";
import { policyFile } from "../merge/support.js";
import { repoToProtect } from "./support.js";

async function communityEdition() {
  const setup = await repoToProtect("gitlab");
  Object.assign(setup.guard, { isFreePlan: true, isCommunity: true });
  await setup.send("POST", "protected_branches", { name: "main", allowed_to_push: [{ deploy_key_id: 5 }] });
  const ruleCounts: number[] = [];
  const failWhen = (fails: (sent: Sent) => boolean) => {
    setup.server.intercept = (sent) => {
      ruleCounts.push(setup.guard.rules.size);
      return fails(sent) ? { status: 500, body: {} } : undefined;
    };
  };
  return { ...setup, failWhen, fewestRules: () => Math.min(...ruleCounts), names: () => [...setup.guard.rules.keys()] };
}

const creates = (sent: Sent, fields: string) => sent.method === "POST" && JSON.stringify(sent.body).includes(fields);
const CLOSED = [{ push_access_levels: ["deploy_key 5"], merge_access_levels: ["role maintainer"] }];

test("Community Edition: a rule is replaced, and the branch is protected all the while", async () => {
  const { act, settings, failWhen, fewestRules, names } = await communityEdition();
  const before = await settings();
  failWhen(() => false);
  expect((await act("apply")).outcome).toBe("changed");
  expect(await settings()).toMatchObject(CLOSED);
  expect((await act("restore")).outcome).toBe("changed");
  expect({ settings: await settings(), fewest: fewestRules(), names: names() }).toEqual({
    settings: before,
    fewest: 1,
    names: ["main"],
  });
});

test.each([
  ["the temporary rule", '"main***"', ["main"]],
  ["the new rule", '"main","push_access_level":0', ["main"]],
  ["both the new rule and the old one", '"main",', ["main***"]],
])("Community Edition: if %s cannot be created, a rule is left and the next run finishes", async (_, fields, left) => {
  const { act, settings, failWhen, fewestRules, names } = await communityEdition();
  failWhen((sent) => creates(sent, fields));
  expect({ outcome: (await act("apply")).outcome, names: names() }).toEqual({ outcome: "error", names: left });
  failWhen(() => false);
  expect({ outcome: (await act("apply")).outcome, names: names(), fewest: fewestRules() }).toEqual({
    outcome: "changed",
    names: ["main"],
    fewest: 1,
  });
  expect(await settings()).toMatchObject(CLOSED);
});

test("a job that would displace the tests of a branch's pipeline leaves the protection incomplete", async () => {
  const jobs = (usesBranchPipelines: boolean) => ({
    ".gitlab/invariants.yml": gitlabJobs({ source: "", branch: "main", usesBranchPipelines }),
  });
  const tests = "test:\n  script: make test\n";
  const inBranches = { ".gitlab-ci.yml": `include:\n  - local: .gitlab/invariants.yml\n${tests}` };
  const { repo, act } = await repoToProtect("gitlab", { ...policyFile(), ...jobs(false), ...inBranches });
  expect(await act("apply")).toMatchObject({
    outcome: "incomplete",
    problems: [expect.stringContaining("ignores the tests")],
  });
  repo.pushDirectly(jobs(true));
  expect((await act("show")).outcome).toBe("unchanged");
  repo.pushDirectly({ ...jobs(false), ".gitlab-ci.yml": NEW_PIPELINE + tests });
  expect((await act("show")).outcome).toBe("unchanged");
});
