import fc from "fast-check";
import { expect, test } from "vitest";
import { renderGithub } from "../../src/reporters/github.js";
import { renderJson } from "../../src/reporters/json.js";
import { renderText } from "../../src/reporters/text/text.js";
import { defuseCommands } from "../../src/reporters/workflow-commands.js";
import { commandsIn } from "./parsers.js";
import { awkwardReport, EVERYTHING, failed, finding, passed, reportOf, SEEDED } from "./reports.js";

test("annotations come before the readable report, undecided invariants first", () => {
  const log = renderGithub(EVERYTHING);
  expect(commandsIn(log).map((line) => line.split("::")[1])).toEqual([
    "error file=invariants/invariants.toml,line=1,title=BROKEN (undecided)",
    "error file=invariants/invariants.toml,line=1,title=UNKNOWN-1 (undecided)",
    "warning file=invariants/invariants.toml,line=1,title=UNKNOWN-2 (undecided)",
    "error file=src/cart.ts,line=3,title=BROKEN",
    "notice file=src/old.ts,line=3,title=BROKEN",
    "error file=invariants/invariants.toml,line=1,title=BROKEN",
    "warning file=src/a.ts,line=1,title=SOFT",
  ]);
  expect(log.endsWith(renderText(EVERYTHING))).toBe(true);
});

test("a passing run has no annotations", () => {
  expect(commandsIn(renderGithub(reportOf([passed("A")])))).toEqual([]);
});

test("a path and a note are escaped as the runner expects", () => {
  const report = reportOf([failed("A", [finding({ path: "a,b::c%.ts", note: "adds 20%\ntax" })])]);
  expect(commandsIn(renderGithub(report))).toEqual([
    "::error file=a%2Cb%3A%3Ac%25.ts,line=3,title=A::adds 20%25 tax. A: Prices are computed in one place.",
  ]);
});

test("users' text never becomes a command", () => {
  fc.assert(
    fc.property(awkwardReport, (report) => {
      expect(commandsIn(renderGithub(report, { verbose: true }))).toHaveLength(3);
      expect(commandsIn(renderJson(report))).toEqual([]);
      expect(JSON.parse(renderJson(report))).toEqual(report);
    }),
    SEEDED,
  );
});

test("only what the runner would obey is changed", () => {
  expect(defuseCommands("std::fs #[test]\n  ::std::x\n\u200b::a::\nb ###[c]")).toBe(
    "std::fs #[test]\n  \\::std::x\n\u200b\\::a::\nb ###\\[c]",
  );
});
