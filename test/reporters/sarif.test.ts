import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Finding } from "../../src/core/report/report.js";
import type { CheckedFiles } from "../../src/reporters/render-options.js";
import { renderSarif } from "../../src/reporters/sarif.js";
import { parseSarif } from "./parsers.js";
import { awkwardReport, EVERYTHING, failed, finding, passed, reportOf, SEEDED, sourceOf } from "./reports.js";

test("each finding and each undecided invariant is a result with a place", () => {
  const spec = '[[invariant]]\nid = "BROKEN-2"\n[[invariant]]\nid = "BROKEN"\n[[invariant]]\n  id=\'UNKNOWN-1\' # x\n';
  const run = parseSarif(renderSarif(EVERYTHING, { source: sourceOf({ "invariants/invariants.toml": spec }) }));
  const rows = run.results.map(({ ruleId, ruleIndex, level, baselineState, locations: [place] }) => {
    expect(run.tool.driver.rules[ruleIndex]?.id).toBe(ruleId);
    const { artifactLocation, region } = place?.physicalLocation ?? {};
    return `${ruleId} ${level} ${baselineState} ${artifactLocation?.uri}:${region?.startLine}`;
  });
  expect(rows).toEqual([
    "BROKEN error new invariants/invariants.toml:4",
    "UNKNOWN-1 error new invariants/invariants.toml:6",
    "UNKNOWN-2 warning new invariants/invariants.toml:1",
    "BROKEN error new src/cart.ts:3",
    "BROKEN note unchanged src/old.ts:3",
    "BROKEN error new invariants/invariants.toml:4",
    "SOFT warning new src/a.ts:1",
  ]);
  expect(run.invocations[0]?.toolExecutionNotifications.map(({ message }) => message.text)).toEqual(
    expect.arrayContaining(["RESTING: Skipped: nothing in scope changed", "PLAIN: Not sent (likely secret): .env"]),
  );
});

test("a clean run is a successful execution with no results", () => {
  expect(parseSarif(renderSarif(reportOf([passed("A")])))).toMatchObject({
    invocations: [{ executionSuccessful: true }],
    results: [],
  });
});

test("a path becomes a URI, and a note neither a link nor a placeholder", () => {
  const report = reportOf([failed("A", [finding({ path: "app/[id]/é #1.ts", note: "see [this](1) {0}" })])]);
  const [result] = parseSarif(renderSarif(report)).results;
  expect(result?.locations[0]?.physicalLocation.artifactLocation.uri).toBe("app/%5Bid%5D/%C3%A9%20%231.ts");
  expect(result?.message.text).toContain("see \\[this\\](1) {{0}}");
});

test("any text gives a log that is valid against the schema", () => {
  fc.assert(
    fc.property(awkwardReport, (report) => parseSarif(renderSarif(report)).results.length === 3),
    SEEDED,
  );
});

describe("a fingerprint", () => {
  const prints = (findings: Finding[], source?: CheckedFiles, id = "A") =>
    parseSarif(renderSarif(reportOf([failed(id, findings)]), { source })).results.map(
      ({ partialFingerprints }) => partialFingerprints["invariantFinding/v1"],
    );
  const [original] = prints([finding()]);

  test("survives a shifted line, new spacing and a reworded note", () => {
    expect(prints([finding({ line: 90, quote: "total*1.2", note: "applies VAT" })])).toEqual([original]);
  });

  test("survives a model's quoting more of the same line", () => {
    expect(prints([finding({ quote: "return total * 1.2;" })], sourceOf())).toEqual(prints([finding()], sourceOf()));
  });

  test("tells a second copy apart, in whatever order the copies are listed", () => {
    const [second, first] = prints([finding({ line: 9 }), finding()]);
    expect(first).toBe(original);
    expect(second).not.toBe(original);
  });

  test("stays with the inherited copy when a new one is added above", () => {
    expect(prints([finding({ line: 1, status: "new" }), finding({ status: "inherited" })])[1]).toBe(original);
  });

  test("differs by invariant, file, code and target", () => {
    const others = [finding({ path: "b.ts" }), finding({ quote: "tax" }), finding({ target: "web" })];
    const all = [original, ...others.flatMap((other) => prints([other])), ...prints([finding()], undefined, "B")];
    expect(new Set(all).size).toBe(5);
  });
});
