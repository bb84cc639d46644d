import { expect, test } from "vitest";
import { applyEdit } from "../../../src/core/policy/edit.js";
import { parsePolicy, policyAt } from "../../../src/core/policy/load.js";
import { DEFAULT_TAGS, defaultPolicy, matchesRef } from "../../../src/core/policy/policy.js";
import { Repo } from "../../support/repo.js";

const PLAIN = 'version = 1\nreviewers = ["review-bot"]\n';

test("a policy needs only its reviewers", async () => {
  expect(await parsePolicy(PLAIN)).toEqual({ ...defaultPolicy(), reviewers: ["review-bot"] });
});

test("a committed policy reads the same however it was saved or typed", async () => {
  const messy =
    '\uFEFFVersion = 1\r\nForge = " Forgejo "\r\nbranch = "refs/heads/main"\r\nReviewers = [" @ann ", "ann"]\r\nbaseline = "ABCDEF1"\r\n';
  const repo = Repo.create({ "invariants/gate.toml": Buffer.from(messy, "utf16le") });
  const expected = {
    ...defaultPolicy(),
    forge: "forgejo",
    branches: ["main"],
    reviewers: ["ann"],
    baseline: "abcdef1",
  };
  expect(await policyAt(repo.root, "HEAD")).toEqual(expected);
  expect(await policyAt(repo.root, repo.commit({ "invariants/gate.toml": null }))).toBeNull();
});

test.each([
  [`${PLAIN}forge_url = "https://example.com"`, ':3: unknown key "forge_url"'],
  [`${PLAIN}approvals = 0`, ':3: "approvals" must be >= 1'],
  [`${PLAIN}approvals = 2`, "only 1 login can approve"],
  [`${PLAIN}baseline = "main"`, "a commit id of at least 7 hex digits"],
  [`${PLAIN}tags = []`, '"tags" is empty'],
  [`${PLAIN}tags = ["!*-rc"]`, "no tag is a release"],
  [`${PLAIN}[[waiver]]\ncommit = "abcdef1"\nreason = " "`, ':5: "reason" is empty'],
  ['version = 1\nreviewers = ["a, b"]', "one login"],
  ["version = 1\nreviewers = []", '"reviewers" is empty'],
])("refuses %j", async (text, words) => {
  await expect(parsePolicy(text)).rejects.toThrow(words);
});

test("the default tags are CalVer, not SemVer", () => {
  const names = ["2026.4.1", "v2026.04.20-rc1", "26.04.1", "v26.10.0", "v1.2.3", "20.1.0", "2026", "app/2026.4.1"];
  expect(names.filter((name) => matchesRef(DEFAULT_TAGS, name))).toEqual(names.slice(0, 4));
  expect(["v1", "v1-rc"].filter((name) => matchesRef(["!*-rc", "v*"], name))).toEqual(["v1"]);
});

test("an edit carries only what it changed", () => {
  const inForce = { ...defaultPolicy(), reviewers: ["a", "b"], approvals: 2 };
  const before = { ...inForce, reviewers: ["a", "mallory"], approvals: 1 };
  const after = { ...before, reviewers: ["mallory", "c"], requireReport: true };
  expect(applyEdit(inForce, { before, after })).toEqual({ ...inForce, reviewers: ["b", "c"], requireReport: true });
});
