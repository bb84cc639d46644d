import fc from "fast-check";
import { evidenceOf, summarise } from "../../src/core/report/outcome.js";
import type { Finding, Report, Result } from "../../src/core/report/report.js";
import type { CheckedFiles } from "../../src/reporters/render-options.js";

export function finding(fields: Partial<Finding> = {}): Finding {
  return { path: "src/cart.ts", line: 3, quote: "total * 1.2", note: "adds tax", ...fields };
}

export function passed(id: string, fields: Partial<Result> = {}): Result {
  return {
    id,
    kind: "must",
    severity: "error",
    statement: "Prices are computed in one place.",
    grade: "pass",
    decided_by: "model",
    cached: false,
    rationale: "Only pricing.ts does arithmetic on money.",
    evidence: [],
    findings: [],
    ...fields,
  };
}

export function failed(id: string, findings = [finding()], fields: Partial<Result> = {}): Result {
  const rationale = "A handler computes a price.";
  return passed(id, { grade: "fail", rationale, findings, evidence: evidenceOf(findings), ...fields });
}

export function undecided(id: string, fields: Partial<Result> = {}): Result {
  return passed(id, { grade: "error", decided_by: null, rationale: "The model did not answer.", ...fields });
}

export function skipped(id: string, fields: Partial<Result> = {}): Result {
  return passed(id, { grade: "skipped", decided_by: null, rationale: "", skipped_because: "unchanged", ...fields });
}

export function reportOf(results: Result[], fields: Partial<Report> = {}): Report {
  const usage = { requests: 0, input_tokens: 0, output_tokens: 0 };
  return {
    version: 1,
    name: "shop",
    tree: null,
    spec_digest: "d",
    summary: summarise(results),
    results,
    usage,
    ...fields,
  };
}

export const CART = "export function checkout(cart) {\n  const total = sum(cart);\n  return total * 1.2;\n}\n";

export function sourceOf(files: Record<string, string> = { "src/cart.ts": CART }): CheckedFiles {
  return { textOf: (path) => files[path] ?? null, specPath: "invariants/invariants.toml" };
}

/** A report that uses every field. */
export const EVERYTHING = reportOf(
  [
    passed("PLAIN", {
      area: "orders",
      cached: true,
      evidence: ["src/pricing.ts: the one place"],
      read: { mode: "whole", files: 2, bytes: 900, parts: 1, paths: ["src/cart.ts", "src/pricing.ts"] },
      not_sent: [
        { path: ".env", reason: "secret" },
        { path: "logo.png", reason: "binary" },
      ],
      warnings: ['"lib/**" matches nothing.'],
    }),
    passed("PERMIT", { kind: "allowed", decided_by: "permission", statement: "Handlers may format amounts." }),
    passed("OVERRULED", {
      read: { mode: "explored", files: 1, bytes: 2000, parts: 1, paths: ["src/agent.ts"] },
      confirmation: { model: "large", agreed: false },
      suppressed: [
        { ...finding({ line: 8 }), by: "baseline" },
        { ...finding({ line: 9 }), by: "ignore", reason: "agreed with finance" },
      ],
    }),
    failed(
      "BROKEN",
      [
        finding({ status: "new" }),
        finding({ path: "src/old.ts", status: "inherited" }),
        finding({ path: "docs/prices.md", line: null, quote: null, note: "prices are not documented", status: "new" }),
      ],
      {
        read: { mode: "parts", files: 2, bytes: 1_700_000, parts: 9, paths: ["src/cart.ts", "src/old.ts"] },
        votes: { pass: 1, fail: 2, error: 0 },
        confirmation: { model: "large", agreed: true },
        incomplete: "Part 4 timed out.",
      },
    ),
    failed(
      "SOFT",
      [
        finding({
          path: "src/a.ts",
          line: 1,
          quote: 'import "./b.js";',
          note: "reaches src/web.ts",
          target: "src/web.ts",
          chain: ["src/a.ts", "src/b.ts", "src/web.ts"],
          status: "new",
        }),
      ],
      { severity: "warning", decided_by: "exact", statement: "The domain avoids the web.", rationale: "1 import." },
    ),
    undecided("UNKNOWN-1"),
    skipped("RESTING"),
    undecided("UNKNOWN-2", { severity: "warning" }),
  ],
  {
    base: "a".repeat(40),
    rules_from: "b".repeat(40),
    shard: { index: 1, count: 2, input: "c" },
    usage: { requests: 12, input_tokens: 450_000, output_tokens: 3000 },
  },
);

const AWKWARD = [
  ..." \t\n\r\\`*_[]()<>&|~$#!@:;,.%=+-/\"'{}^a1é漢😀\u0000\u001b\u0085\u200b\u2028\u202e\uffff",
  ...["\ud800", "```", "\n::error::x", "##[error]", "]]>", "<b>", "&amp;", "](x)", "%0A", "\n# ", "\n/close", "---"],
  ...["https://example.com", "www.example.com", "a@example.com", "@name", "#12", "[x] ", "\\|", "    "],
];

/** Text made of what means something to a terminal, to Markdown, to XML or to a CI runner. */
export const awkwardText = fc.array(fc.constantFrom(...AWKWARD), { maxLength: 8 }).map((parts) => parts.join(""));

/** A failed and an undecided invariant with awkward text in every field that holds text. */
export const awkwardReport = fc.array(awkwardText, { minLength: 8, maxLength: 8 }).map((texts) => {
  const [name = "", statement = "", rationale = "", path = "", quote = "", note = "", warning = "", area] = texts;
  const findings = [finding({ path: `${path}.ts`, quote, note, chain: [path, note] })];
  const fields = { statement, rationale, area, warnings: [warning] };
  return reportOf([failed("A", findings, { ...fields, incomplete: warning }), undecided("B", fields)], { name });
});

export const SEEDED = { seed: 7, numRuns: 60 };
