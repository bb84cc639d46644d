import { expect, test } from "vitest";
import { openClone } from "../../../src/gate/merge/clone.js";
import { checkReadiness } from "../../../src/gate/merge/readiness.js";
import type { StoredPull } from "../../stand-ins/forge/model.js";
import { guardOf } from "../../stand-ins/forge/protection.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import type { Files } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { auditedRepo, digest } from "../audit/audited-repo.js";
import { policyFile } from "../merge/support.js";
import { LAYERS, type ReviewedRepo, reviewedRepo, WITH_MAINTAINER } from "./reviewed-repo.js";

const LOOSER = specFile([{ ...LAYERS, severity: "warning" }]);
const waiverOf = (commit: string, more = "") =>
  policyFile(`${more}\n[[waiver]]\ncommit = "${commit}"\nreason = "Read"`);

async function reviewed(s: ReviewedRepo, pull: StoredPull) {
  await s.review(pull, { exactOnly: true });
  return (await s.posted(pull)).at(-1);
}

test.each(FORGE_KINDS)("on %s, with no maintainers, a developer's waiver waits for an administrator", async (kind) => {
  const s = await reviewedRepo(kind);
  Object.assign(guardOf(s.repo), { owners: ["owner"] })
    .roles.set("dev", "write")
    .set("friend", "write");
  const from = s.repo.tip();
  const pull = s.open(waiverOf(s.repo.pushDirectly({ "a.txt": "a" })));
  s.repo.approve(pull, "friend");
  expect(await reviewed(s, pull)).toMatchObject({
    outcome: "needs-person",
    review: { body: expect.stringMatching(/an administrator of the repository has to approve.*it waives/s) },
  });
  s.repo.approve(pull, "owner");
  expect(await reviewed(s, pull)).toMatchObject({ outcome: "clean" });
  s.repo.merge(pull);
  expect(await auditedRepo(s.repo).audit({ from })).toMatchObject({ passed: true });
});

test.each<[string, string, Files, string]>([
  ["a looser rule", "dev", LOOSER, "needs-person"],
  ["a looser rule", "owner", LOOSER, "clean"],
  [
    "an ignore for later",
    "dev",
    { "src/domain/a.ts": "// invariants-ignore CORE-001: soon\nexport {};\n" },
    "needs-person",
  ],
  ["notes on the rules", "dev", { "invariants/README.md": "Notes" }, "clean"],
])("with no maintainers, %s by %s", async (_, author, change, outcome) => {
  const s = await reviewedRepo("github");
  guardOf(s.repo).roles.set("dev", "write");
  expect(await reviewed(s, s.repo.openPull({ commits: [change], author }))).toMatchObject({ outcome });
});

test("the only maintainer's own rule change needs the bot's approval alone, and the report says so", async () => {
  const s = await reviewedRepo("gitea", WITH_MAINTAINER);
  const from = s.repo.tip();
  const pull = s.repo.openPull({ commits: [LOOSER], author: "lead" });
  expect(await reviewed(s, pull)).toMatchObject({ outcome: "clean" });
  const { conditions } = await checkReadiness(
    await openClone({ cwd: s.local.root, env: s.env }, "a test"),
    pull.number,
  );
  expect(conditions.map(({ state }) => state)).toEqual(["met", "met", "met"]);
  s.repo.merge(pull);
  s.repo.merge(s.repo.openPull({ commits: [specFile([LAYERS])], author: "lead" }));
  const report = await auditedRepo(s.repo).audit({ from });
  expect(digest(report).pulls).toEqual(["#1 approved", "#2 blocked"]);
  expect(report.pulls[0]?.reason).toContain("lead is the only maintainer");
});

test("writing one's own name into the policy does not make one the only maintainer", async () => {
  const s = await reviewedRepo("gitea");
  const own = 'maintainers = ["dev"]';
  const pull = s.open(waiverOf(s.repo.pushDirectly(policyFile(own)), own));
  expect(await reviewed(s, pull)).toMatchObject({ outcome: "needs-person" });
});
