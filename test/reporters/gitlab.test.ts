import { expect, test } from "vitest";
import { renderGitlab } from "../../src/reporters/gitlab.js";
import { EVERYTHING, failed, finding, passed, reportOf } from "./reports.js";

const issuesOf = (text: string): { severity: string; fingerprint: string }[] => JSON.parse(text);

test("a finding has the fields that GitLab requires", () => {
  expect(issuesOf(renderGitlab(reportOf([failed("A")])))).toMatchObject([
    {
      check_name: "A",
      description: "adds tax. A: Prices are computed in one place.",
      severity: "major",
      fingerprint: expect.stringMatching(/^[0-9a-f]{64}$/),
      location: { path: "src/cart.ts", lines: { begin: 3 } },
    },
  ]);
});

test("warnings and inherited findings rank lower", () => {
  const severities = issuesOf(renderGitlab(EVERYTHING)).map(({ severity }) => severity);
  expect(severities).toEqual(["major", "major", "minor", "major", "info", "major", "minor"]);
});

test("identical findings get their own fingerprints, since GitLab shows one issue for each", () => {
  const issues = issuesOf(renderGitlab(reportOf([failed("A", [finding(), finding(), finding()])])));
  expect(new Set(issues.map(({ fingerprint }) => fingerprint)).size).toBe(3);
});

test("a clean run is an empty list", () => {
  expect(renderGitlab(reportOf([passed("A")]))).toBe("[]\n");
});
