import { stripVTControlCharacters } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { renderText } from "../../src/reporters/text/text.js";
import {
  awkwardReport,
  EVERYTHING,
  failed,
  finding,
  passed,
  reportOf,
  SEEDED,
  skipped,
  sourceOf,
  undecided,
} from "./reports.js";

test("a passing run is a line for each invariant and the verdict", () => {
  expect(renderText(reportOf([passed("A"), passed("LONGER")]))).toBe(
    [
      "Invariants of shop",
      "",
      "✓ A       Prices are computed in one place.",
      "✓ LONGER  Prices are computed in one place.",
      "",
      "✓ Passed. 2 invariants: 2 passed.\n",
    ].join("\n"),
  );
});

test("every field that a reader needs is shown", () => {
  expect(renderText(EVERYTHING, { source: sourceOf() })).toMatchInlineSnapshot(`
    "Invariants of shop · shard 1/2 · changes since aaaaaaaaaaaa · rules from bbbbbbbbbbbb

    ✓ PLAIN      Prices are computed in one place.
    ✓ PERMIT     (allowed) Handlers may format amounts.
    ✓ OVERRULED  Prices are computed in one place.
        judged by a model · an agent explored 1 file (2 KB) and chose what to read · fail not confirmed by large
        1 finding suppressed by the baseline · 1 finding suppressed inline

    ! Warning: PLAIN: "lib/**" matches nothing.
    - Skipped (nothing in scope changed): RESTING
    - Not sent (likely secret): .env
    - Not sent (binary): logo.png

    ! SOFT  warning, 1 new finding
      The domain avoids the web.

      src/a.ts:1: (new) reaches src/web.ts
        through src/a.ts -> src/b.ts -> src/web.ts
      > 1 │ import "./b.js";

      Why: 1 import.
      decided exactly

    ? UNKNOWN-1  undecided
      Prices are computed in one place.
    ? UNKNOWN-2  undecided, as a warning
      Prices are computed in one place.

      Why: The model did not answer.

    ✗ BROKEN  failed, 2 new findings, 1 inherited, incomplete
      Prices are computed in one place.

      src/cart.ts:3: (new) adds tax
        2 │   const total = sum(cart);
      > 3 │   return total * 1.2;
          │          ^^^^^^^^^^^
        4 │ }

      docs/prices.md: (new, missing file) prices are not documented

      src/old.ts:3: (inherited) adds tax

      Why: A handler computes a price.
      There may be more findings. Part 4 timed out.
      judged by a model · read 2 files (1.7 MB) in 9 parts · votes: 1 pass, 2 fail · confirmed by large

    ✗ Failed. 8 invariants: 3 passed, 1 failed, 1 failed as a warning, 2 undecided, 1 skipped; 2 findings suppressed.
      Failed: BROKEN
      Undecided: UNKNOWN-1, UNKNOWN-2
      3 files read by a model · 1 verdict cached · 12 requests (450,000 tokens in, 3,000 out)
    "
  `);
});

test("verbose adds why passes passed, and the lists in full", () => {
  const [short, verbose] = [false, true].map((verbose) => renderText(EVERYTHING, { verbose }));
  for (const detail of [
    "PLAIN (orders)",
    "Why: Only pricing.ts does arithmetic on money.",
    "Evidence: src/pricing.ts: the one place",
    "Read: src/cart.ts, src/pricing.ts",
    "Given to explore: src/agent.ts",
    "Suppressed: src/cart.ts:9: adds tax (ignored: agreed with finance)",
  ]) {
    expect(verbose).toContain(detail);
    expect(short).not.toContain(detail);
  }
});

test.each([false, true])("a rationale that undecided invariants share is said once (verbose: %s)", (verbose) => {
  const rationale = "No model is set up. Either:\n  export OPENAI_API_KEY=…\n  or use --exact-only";
  const report = reportOf([undecided("A", { rationale }), passed("B"), undecided("C", { rationale }), undecided("D")]);
  const text = renderText(report, { verbose });
  expect(text.split("No model is set up")).toHaveLength(2);
  expect(text).toContain("\n    export OPENAI_API_KEY=…\n");
  expect(text.match(/^\? \w {2}undecided$/gm)).toEqual(["? A  undecided", "? C  undecided", "? D  undecided"]);
});

test("a chain that the note tells is not repeated", () => {
  const cycle = finding({ note: "is in a cycle: a.ts -> b.ts -> a.ts", chain: ["a.ts", "b.ts", "a.ts"] });
  expect(renderText(reportOf([failed("A", [cycle])])).match(/b\.ts/g)).toHaveLength(1);
});

test("a cycle is spelled out once, and each of its imports is listed", () => {
  const cycle = (...files: [string, ...string[]]) => {
    const chain = [...files, files[0]];
    return finding({ path: files[0], note: `is in a cycle: ${chain.join(" -> ")}`, chain });
  };
  const report = reportOf([failed("A", [cycle("a", "b", "c"), cycle("b", "c", "a"), cycle("c", "b", "a")])]);
  expect(renderText(report).match(/\w:3: .*/g)).toEqual([
    "a:3: is in a cycle: a -> b -> c -> a",
    "b:3: is in a cycle: the same as at a:3",
    "c:3: is in a cycle: c -> b -> a -> c",
  ]);
  expect(renderText(report, { verbose: true })).toContain("b -> c -> a -> b");
});

test("a long statement that passed is cut on a terminal only", () => {
  const statement = `${"Very ".repeat(40)}long.`;
  const report = reportOf([passed("A", { statement })]);
  expect(renderText(report)).toContain(`✓ A  ${statement}\n`);
  expect(renderText(report, { columns: 40 })).toMatch(/^✓ A {2}.{34}…$/m);
});

test("warnings that concern the same invariants name them once", () => {
  const warnings = ["One.", "Two."];
  const text = renderText(reportOf([passed("A", { warnings }), passed("B", { warnings: [...warnings, "Three."] })]));
  expect(text).toContain("! Warning: A, B:\n  - One.\n  - Two.\n! Warning: B: Three.\n");
});

test("every finding is listed, however many", () => {
  const findings = Array.from({ length: 3000 }, (_, index) => finding({ line: index + 1 }));
  expect(renderText(reportOf([failed("A", findings)])).match(/^ {2}src\/cart\.ts:\d+: adds tax$/gm)).toHaveLength(3000);
});

test("a run that checked nothing does not say that it passed", () => {
  const report = reportOf([skipped("A"), passed("B", { kind: "allowed", decided_by: "permission" })]);
  expect(renderText(report)).toContain("- Nothing checked.");
});

test.each([30, 44, 80])("the report fits a terminal of %i columns", (columns) => {
  const lines = renderText(EVERYTHING, { source: sourceOf(), columns, verbose: true }).split("\n");
  expect(lines.filter((line) => line.length > columns)).toEqual([]);
});

test("colour adds nothing but colour", () => {
  const view = { source: sourceOf(), columns: 60 };
  const coloured = renderText(EVERYTHING, { ...view, colour: true });
  expect(coloured).toContain("\u001b[31m✗");
  expect(stripVTControlCharacters(coloured)).toBe(renderText(EVERYTHING, view));
});

test("users' text cannot control the terminal, or start a line as a verdict does", () => {
  fc.assert(
    fc.property(
      awkwardReport,
      fc.boolean(),
      fc.option(fc.integer({ min: 1, max: 200 })),
      (report, verbose, columns) => {
        const text = renderText(report, { verbose, columns: columns ?? undefined });
        expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u2028\u202e]/u);
        for (const line of text.slice(text.indexOf("\n\n")).split("\n"))
          expect(line).toMatch(/^($| {2}|✗ A\b|\? B\b|! Warning:|✗ Failed\.)/);
      },
    ),
    SEEDED,
  );
});
