import fc from "fast-check";
import { expect, test } from "vitest";
import { decide, violations } from "./support.js";

const check = { no_cycles: true };

test("each import on a cycle is reported with the way round, even one that leaves the scope", async () => {
  const files = {
    "in/a.ts": 'import "./b"',
    "in/b.ts": 'import "../c"',
    "c.ts": 'import "./in/a"',
    "in/d.ts": 'import "./a"',
  };
  const { findings } = await decide(files, check, { scope: ["in"] });
  expect(findings.map(({ chain }) => chain?.join(" "))).toEqual([
    "in/a.ts in/b.ts c.ts in/a.ts",
    "in/b.ts c.ts in/a.ts in/b.ts",
  ]);
});

test.each([
  ["Python", { "p/__init__.py": "", "p/a.py": "from . import b", "p/b.py": "import p.a" }],
  ["Rust", { "src/lib.rs": "mod a; mod b;", "src/a.rs": "use crate::b::B;", "src/b.rs": "use super::a::A;" }],
  ["Go", { "go.mod": "module m", "a/a.go": 'package a\nimport "m/b"', "b/b.go": 'package b\nimport "m/a"' }],
])("cycles are found in %s", async (_, files) => expect(await violations(files, check)).toHaveLength(2));

test("an ignored type import, or a Go test, closes no cycle", async () => {
  const types = { "a.ts": 'import "./b"', "b.ts": 'import type { A } from "./a"' };
  expect(await violations(types, { ...check, ignore_type_imports: true })).toEqual([]);
  const go = {
    "go.mod": "module m",
    "a/a.go": "package a",
    "a/a_test.go": 'package a_test\nimport "m/b"',
    "b/b.go": 'package b\nimport "m/a"',
  };
  expect(await violations(go, check)).toEqual([]);
});

test("in any graph, the findings are the imports whose target leads back", async () => {
  const graphs = fc.array(fc.uniqueArray(fc.nat(6), { maxLength: 3 }), { minLength: 7, maxLength: 7 });
  await fc.assert(
    fc.asyncProperty(graphs, async (graph) => {
      const leads = (from: number, to: number) => {
        const reached = new Set([from]);
        for (const node of reached) for (const next of graph[node] ?? []) reached.add(next);
        return reached.has(to);
      };
      const files = graph.map((targets, node) => [`${node}.ts`, targets.map((to) => `import "./${to}"`).join("\n")]);
      const expected = graph.flatMap((targets, node) =>
        targets.flatMap((to, index) => (leads(to, node) ? [`${node}.ts:${index + 1} ${to}.ts`] : [])),
      );
      expect(await violations(Object.fromEntries(files), check)).toEqual(expected);
    }),
    { seed: 1, numRuns: 50 },
  );
});
