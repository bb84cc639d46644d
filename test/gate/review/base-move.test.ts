import { expect, test } from "vitest";
import { openClone } from "../../../src/gate/merge/clone.js";
import { nextStepsFor } from "../../../src/gate/merge/next-steps.js";
import { checkReadiness } from "../../../src/gate/merge/readiness.js";
import { guardOf } from "../../stand-ins/forge/protection.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { modelServer } from "../../stand-ins/model/index.js";
import { specFile } from "../../support/spec.js";
import { policyFile } from "../audit/audited-repo.js";
import { watcher } from "../watch/support.js";
import {
  A_TO_B,
  answer,
  B_TO_A,
  CODE,
  LAYERS,
  NO_CYCLES,
  reviewedRepo,
  VIOLATION,
  WEB_CHANGE,
  WITH_MAINTAINER,
  WITH_MODEL,
} from "./reviewed-repo.js";

test.each(FORGE_KINDS)("%s: watch takes back an approval only when the base breaks a rule with it", async (kind) => {
  const s = await reviewedRepo(kind, { ...NO_CYCLES, ...WITH_MAINTAINER });
  const pull = s.open(A_TO_B);
  const { once } = watcher(s);
  await once();
  s.repo.approve(pull, "lead");
  const writes = s.writes().length;
  s.repo.pushDirectly({ "src/c.ts": "export {};\n" });
  await once();
  expect(s.writes()).toHaveLength(writes);

  s.repo.pushDirectly(B_TO_A);
  await once();
  expect({
    body: (await s.posted(pull)).at(-1)?.review.body,
    isApproved: s.forgeCountsApproval(pull),
    status: s.status(pull),
    labels: pull.labels,
    warnings: s.warnings,
  }).toEqual({
    body: expect.stringMatching(/Changes requested.*not once it is merged with main/s),
    isApproved: false,
    // The maintainer approved before there was anything to overrule.
    status: "red",
    labels: ["ai-changes-requested"],
    warnings: [],
  });
});

test("a maintainer overrules only the findings that a review has shown, with those of the merge", async () => {
  const cycles = { id: "CYCLE-001", scope: ["src/**"], check: { no_cycles: true } };
  const rules = policyFile({ maintainers: ["lead"], reviewers: ["review-bot", "ann"] });
  const s = await reviewedRepo("gitea", { ...NO_CYCLES, ...specFile([LAYERS, cycles]), ...rules });
  const pull = s.open({ ...A_TO_B, ...VIOLATION });
  const clone = await openClone({ cwd: s.local.root, env: s.env }, "a test");
  const rulesState = async () => (await checkReadiness(clone, 1, { judge: { cache: false } })).conditions[3]?.state;
  await s.review(pull);
  s.repo.approve(pull, "lead");
  s.repo.pushDirectly(B_TO_A);
  await s.review(pull);
  s.repo.approve(pull, "ann");
  expect({ last: (await s.posted(pull)).at(-1), status: s.status(pull), rules: await rulesState() }).toMatchObject({
    last: {
      review: { body: expect.stringContaining("further findings once it is merged") },
      record: { grades: { "CORE-001": "fail", "CYCLE-001": "fail" } },
    },
    status: "red",
    rules: "failed",
  });
  s.repo.approve(pull, "lead");
  expect(await rulesState()).toBeUndefined();
});

test("an English rule is judged again only if both sides touch it, and merge waits for that", async () => {
  const s = await reviewedRepo("gitea", WITH_MODEL);
  let grade: "pass" | "fail" = "pass";
  const model = await modelServer(() => answer(grade));
  const options = { env: model.env, model: "m" };
  const pull = s.open(WEB_CHANGE);
  await s.review(pull, options);
  s.repo.pushDirectly({ "src/domain/tax.ts": "export {};\n" });
  await s.review(pull, options);
  expect(model.requests).toHaveLength(1);

  s.repo.pushDirectly({ "src/web/cart.ts": "export {};\n" });
  const clone = await openClone({ cwd: s.local.root, env: s.env }, "a test");
  const readiness = () => checkReadiness(clone, 1, { judge: { cache: false } });
  expect(nextStepsFor(await readiness())).toEqual([expect.stringContaining("Run `invariants review 1`")]);
  expect(await s.review(pull, options)).toMatchObject({ action: "kept" });
  const asked = model.requests.length;
  await s.review(pull, options);
  expect({ asked: model.requests.length, rules: (await readiness()).conditions[3]?.state }).toEqual({
    asked,
    rules: "met",
  });

  grade = "fail";
  s.repo.pushDirectly({ "src/web/cart.ts": "export const cart = 1;\n" });
  expect(await s.review(pull, options)).toMatchObject({ action: "posted", current: { outcome: "violations" } });
});

test("a request for changes gives way once the rule is changed on the base, as the review advises", async () => {
  const s = await reviewedRepo("github");
  const pull = s.open(VIOLATION);
  await s.review(pull);
  expect((await s.posted(pull))[0]?.review.body).toContain("change the rule in a pull request of its own");
  s.repo.pushDirectly(specFile([{ ...LAYERS, severity: "warning" }]));
  await s.review(pull);
  expect({ approval: await s.approval(pull), status: s.status(pull) }).toEqual({
    approval: "approved",
    status: "success",
  });
});

const ORDER = "src/domain/order.ts";
const RENAMED = {
  [ORDER]: null,
  "src/core/order.ts": CODE[ORDER] ?? "",
  ...specFile([{ ...LAYERS, scope: ["src/core/**"] }]),
};
const WEB_RULE = { id: "WEB-001", scope: ["src/web/**"], check: { no_cycles: true } };

test.each([
  ["write", "needs-person"],
  ["admin", "clean"],
] as const)("with no maintainers, a folder that is renamed by someone with %s access is %s", async (role, outcome) => {
  const s = await reviewedRepo("github");
  guardOf(s.repo).roles.set("dev", role);
  expect(await s.review(s.open(RENAMED))).toMatchObject({ current: { outcome } });
});

test.each([
  ["a folder that is renamed with its scope goes to a maintainer", RENAMED, "needs-person"],
  ["its violations do not", { ...RENAMED, "src/core/cart.ts": 'import "../web/page.js";\n' }, "violations"],
  [
    "a module that is deleted with its rule goes to a maintainer",
    { [ORDER]: null, ...specFile([WEB_RULE]) },
    "needs-person",
  ],
])("%s", async (_, change, outcome) => {
  const s = await reviewedRepo("gitea", { ...WITH_MAINTAINER, ...specFile([LAYERS, WEB_RULE]) });
  expect(await s.review(s.open(change))).toMatchObject({ current: { outcome } });
});
