import { expect, test } from "vitest";
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { withRecord } from "../../../src/adapters/forges/record.js";
import { audit } from "../../../src/gate/audit/audit.js";
import { openClone } from "../../../src/gate/merge/clone.js";
import { checkReadiness } from "../../../src/gate/merge/readiness.js";
import { manageAccounts } from "../../stand-ins/forge/accounts.js";
import { gateRoutes } from "../../stand-ins/forge/gate.js";
import { guardOf } from "../../stand-ins/forge/protection.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import type { Files } from "../../support/repo.js";
import { digest, policyFile, released } from "./audited-repo.js";

const NEW_BOT = { reviewers: ["new-bot"] };

/** Two clean releases, approved by review-bot. "owner" administers the repository, and "dev" does not. */
async function twoReleases(kind: ForgeKind) {
  const { repo, forge } = await released(kind, {}, { routes: gateRoutes(kind) });
  guardOf(repo).roles.set("dev", "write").set("sock", "write");
  const open = (files: Files, bot: string, author = "dev") => {
    const pull = repo.openPull({ commits: [files], author });
    const record = { head: pull.head, base: "main", verdict: "approved", specDigest: "", grades: {} } as const;
    repo.approve(pull, bot, { body: withRecord(record, "") });
    return pull;
  };
  const land = (...given: Parameters<typeof open>) => repo.merge(open(...given), "squash");
  repo.tag("2026.2.0", land({ a: "a" }, "review-bot"));
  const env = forge.env("owner");
  return { repo, env, open, land, ...manageAccounts(forge), audit: () => audit({ cwd: repo.clone().root, env }) };
}

test("Gitea confirms a rename, so nothing is blocked", async () => {
  const { land, rename, audit } = await twoReleases("gitea");
  rename("review-bot", "new-bot");
  land({ b: "b" }, "new-bot");
  expect(await audit()).toMatchObject({ passed: true, notes: [expect.stringContaining("was renamed to new-bot")] });
});

test("elsewhere, an administrator's edit of the policy follows a rename, and a developer's does not", async () => {
  const { repo, env, open, land, rename, audit } = await twoReleases("github");
  land({ b: "b" }, "review-bot");
  rename("review-bot", "new-bot");
  expect(await audit()).toMatchObject({
    outcome: "fail",
    notes: expect.arrayContaining([expect.stringMatching(/not an account any more.*an administrator opens/)]),
  });
  const [sly, honest] = [
    open(policyFile({ reviewers: ["sock"] }), "sock"),
    open(policyFile(NEW_BOT), "new-bot", "owner"),
  ];
  const clone = await openClone({ cwd: repo.clone().root, env }, "a test");
  const approvals = await Promise.all([sly, honest].map(({ number }) => checkReadiness(clone, number)));
  expect(approvals.map(({ conditions }) => conditions.at(-1)?.state)).toEqual(["waiting", "met"]);
  repo.merge(honest, "squash");
  land({ c: "c" }, "new-bot");
  expect(await audit()).toMatchObject({ passed: true, from: "2026.2.0", notes: [] });
});

test.each(FORGE_KINDS)("on %s, deleting the old bot undoes neither a released handover nor a release", async (kind) => {
  const { repo, land, remove, audit } = await twoReleases(kind);
  repo.tag("2026.3.0", land(policyFile(NEW_BOT), "review-bot"));
  remove("review-bot");
  land({ b: "b" }, "new-bot");
  expect(await audit()).toMatchObject({ passed: true, from: "2026.3.0" });
});

test("a deleted account's approval does not clear a change for its first release, and a waiver does", async () => {
  const { land, remove, audit } = await twoReleases("gitlab");
  const commit = land(policyFile(NEW_BOT), "review-bot");
  remove("review-bot");
  land({ b: "b" }, "new-bot");
  expect(digest(await audit()).pulls).toEqual(["#2 blocked", "#3 blocked"]);
  land(policyFile({ ...NEW_BOT, waiver: [{ commit, reason: "Read" }] }), "new-bot", "owner");
  expect(digest(await audit()).pulls).toEqual(["#2 waived", "#3 approved", "#4 approved"]);
});

test("a bot that is made again under its old name keeps its releases clean", async () => {
  const { land, remove, register, audit } = await twoReleases("gitea");
  remove("review-bot");
  register("review-bot");
  land({ b: "b" }, "review-bot");
  expect(await audit()).toMatchObject({ passed: true, from: "2026.2.0", notes: [] });
});

test.each([
  ["owner", "github"],
  ["dev", "gitea"],
] as const)("whoever takes the bot's old name after %s replaced it on %s approves nothing", async (author, kind) => {
  const { repo, land, rename, register, audit } = await twoReleases(kind);
  rename("review-bot", "new-bot");
  const edit = land(policyFile(NEW_BOT), "new-bot", author);
  register("review-bot");
  land(policyFile({ ...NEW_BOT, baseline: edit }), "review-bot");
  expect(digest(await audit()).pulls.at(-1)).toBe("#3 blocked");
  land(policyFile({ ...NEW_BOT, baseline: repo.tip() }), "new-bot", "owner");
  expect((await audit()).outcome).toBe("pass");
});

test("the only maintainer's own rule changes outlive a rename that Gitea confirms", async () => {
  const { land, rename, audit } = await twoReleases("gitea");
  land(policyFile({ maintainers: ["lead"] }), "review-bot", "owner");
  land({ "invariants/notes.md": "x" }, "review-bot", "lead");
  rename("lead", "chief");
  expect(digest(await audit()).pulls).toEqual(["#2 approved", "#3 approved"]);
});
