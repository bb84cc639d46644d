import { expect, test } from "vitest";
import { actionsWorkflow } from "../../../src/authoring/init/ci/actions.js";
import { defaultPolicy } from "../../../src/core/policy/policy.js";
import { examineProtection } from "../../../src/gate/doctor/forge.js";
import { listAt } from "../../../src/util/json.js";
import { addRuleset } from "../../stand-ins/forge/github-rulesets.js";
import { ACTIONS_APP } from "../../stand-ins/forge/protection.js";
import { policyFile, writesTo } from "../merge/support.js";
import { repoToProtect } from "./support.js";

const POLICY = { ...defaultPolicy(), reviewers: ["review-bot"] };
const REVIEWS = {
  type: "pull_request",
  parameters: {
    required_approving_review_count: 1,
    dismiss_stale_reviews_on_push: true,
    require_last_push_approval: true,
    require_code_owner_review: false,
    required_review_thread_resolution: false,
  },
};
const checks = (...required_status_checks: object[]) => ({
  type: "required_status_checks",
  parameters: { strict_required_status_checks_policy: false, required_status_checks },
});
const ALL_RULES = [REVIEWS, checks({ context: "invariants" }), { type: "non_fast_forward" }];
const saying = (words: string) => expect.stringContaining(words);

test("the status is never tied to Actions, whose job a pull request can edit", async () => {
  const { guard, act, ci } = await repoToProtect("github");
  const required = () => listAt(guard.rules.get("main"), "required_status_checks.checks");
  ci("success", "invariants");
  await act("apply");
  expect(required()).toEqual([{ context: "invariants", app_id: null }]);

  const build = { context: "build", app_id: ACTIONS_APP };
  required().splice(0, 1, build, { context: "invariants", app_id: ACTIONS_APP });
  expect((await act("show")).outcome).toBe("differs");
  expect((await act("show", { status: false })).outcome).toBe("unchanged");
  expect((await act("apply")).outcome).toBe("changed");
  expect(required()).toEqual([build, { context: "invariants", app_id: null }]);

  required().splice(1, 1, { context: "invariants", app_id: 42 });
  expect(await act("show")).toMatchObject({ outcome: "unchanged", notes: expect.arrayContaining([saying("id 42")]) });
});

test("rulesets that enforce the policy need nothing more, unless too many can bypass them", async () => {
  const { server, repo, clone, act } = await repoToProtect("github");
  const ruleset = addRuleset(repo, { name: "Team", rules: ALL_RULES });
  expect(await act("apply")).toMatchObject({ outcome: "unchanged", notes: expect.arrayContaining([saying('"Team"')]) });
  expect((await examineProtection(clone.forge, POLICY, {})).state).toBe("ok");
  expect(writesTo(server)).toEqual([]);

  const outcomeWith = async (fields: object, includeAdmins = false) => {
    Object.assign(ruleset, fields);
    return (await act("show", { includeAdmins })).outcome;
  };
  const role = (actor_id: number) => ({ bypass_actors: [{ actor_type: "RepositoryRole", actor_id }] });
  expect({
    writers: await outcomeWith(role(4)),
    admins: await outcomeWith(role(5)),
    adminsIncluded: await outcomeWith(role(5), true),
    evaluated: await outcomeWith({ enforcement: "evaluate" }),
  }).toEqual({ writers: "differs", admins: "unchanged", adminsIncluded: "differs", evaluated: "differs" });
});

test("what rulesets lack goes into one of our own, which restore removes and can bring back", async () => {
  const { repo, clone, guard, act } = await repoToProtect("github");
  const theirs = structuredClone(addRuleset(repo, { name: "Org", source_type: "Organization", rules: [REVIEWS] }));
  expect((await examineProtection(clone.forge, POLICY, {})).text).toContain("less strict than the policy in ruleset");
  expect({ first: (await act("apply")).outcome, second: (await act("apply")).outcome }).toEqual({
    first: "changed",
    second: "unchanged",
  });
  const ours = {
    name: "invariants (main)",
    enforcement: "active",
    bypass_actors: [{ actor_type: "RepositoryRole", actor_id: 5, bypass_mode: "always" }],
    rules: [{ type: "non_fast_forward" }, { type: "deletion" }, checks({ context: "invariants" })],
  };
  expect({ classic: guard.rules.size, rulesets: guard.rulesets }).toMatchObject({
    classic: 0,
    rulesets: [theirs, ours],
  });

  const { backup } = await act("restore");
  expect(guard.rulesets).toEqual([theirs]);
  expect((await act("restore", { from: backup ?? "" })).outcome).toBe("changed");
  expect(guard.rulesets).toMatchObject([theirs, ours]);

  const added = { type: "required_signatures" };
  Object.assign(guard.rulesets[1] ?? {}, { enforcement: "disabled", rules: [added] });
  expect((await act("apply", { includeAdmins: true })).outcome).toBe("changed");
  expect(guard.rulesets[1]).toMatchObject({
    enforcement: "active",
    bypass_actors: [],
    rules: expect.arrayContaining([added, REVIEWS]),
  });
});

test("restore does not delete rules that someone has added to our ruleset", async () => {
  const { repo, guard, act } = await repoToProtect("github");
  addRuleset(repo, { name: "Org", rules: [REVIEWS] });
  await act("apply");
  const rules = listAt(guard.rulesets[1], "rules");
  rules.push({ type: "merge_queue" });
  expect(await act("restore")).toMatchObject({
    outcome: "error",
    problems: [saying("added rules to it: merge_queue")],
  });
  expect(guard.rulesets).toHaveLength(2);
  rules.pop();
  expect({ outcome: (await act("restore")).outcome, left: guard.rulesets.length }).toEqual({
    outcome: "changed",
    left: 1,
  });
});

test("a ruleset that takes the status only from Actions is named, and is not edited", async () => {
  const { repo, act } = await repoToProtect("github");
  addRuleset(repo, { name: "Team", rules: [REVIEWS, checks({ context: "invariants", integration_id: ACTIONS_APP })] });
  expect(await act("apply")).toMatchObject({
    outcome: "incomplete",
    problems: [saying('"Team" requires "invariants"')],
  });
});

test("doctor warns of a job with the status's name, and of a workflow that a merge queue would wait for", async () => {
  const path = ".github/workflows/invariants.yml";
  const released = "name: Invariants\non:\n  pull_request:\njobs:\n  invariants:\n    steps:\n      - name: Check\n";
  const { repo, clone } = await repoToProtect("github", { ...policyFile(), [path]: released });
  addRuleset(repo, { name: "Team", rules: [...ALL_RULES, { type: "merge_queue" }] });
  expect(await examineProtection(clone.forge, POLICY, {})).toEqual({
    state: "warning",
    text: expect.stringMatching(/name of the review's status.*does not run on merge groups/s),
  });
  repo.pushDirectly({ [path]: actionsWorkflow("github-actions", { source: "", branch: "main" }) });
  expect(await examineProtection(clone.forge, POLICY, {})).toEqual({ state: "ok", text: saying("has a merge queue") });
});
