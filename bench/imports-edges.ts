// Whether we see the imports that dependency-cruiser sees: npx tsx bench/imports-edges.ts
import { spawnSync } from "node:child_process";
import { ImportGraph } from "../src/check/imports/graph.js";
import type { Report } from "../src/core/report/report.js";
import { workingTreeSnapshot } from "../src/core/scope/working-tree.js";
import { BIN } from "../test/support/cli.js";
import { CRUISER, repositoryOf, ruleFiles } from "./imports-inputs.js";

interface Cruise {
  modules: { source: string; dependencies: { resolved: string; couldNotResolve: boolean }[] }[];
  summary: { violations: { from: string; to: string }[] };
}

function jsonFrom<T>(cwd: string, args: string[]): T {
  return JSON.parse(spawnSync(process.execPath, args, { cwd, encoding: "utf8", maxBuffer: 1e9 }).stdout);
}

function compare(title: string, ourList: string[], theirList: string[]): void {
  const [ours, theirs] = [new Set(ourList), new Set(theirList)];
  const differences = [
    ...[...ours].filter((edge) => !theirs.has(edge)).map((edge) => `  only ours: ${edge}`),
    ...[...theirs].filter((edge) => !ours.has(edge)).map((edge) => `  only theirs: ${edge}`),
  ];
  console.log([`${title}: ours ${ours.size}, dependency-cruiser ${theirs.size}`, ...differences].join("\n"));
  if (differences.length > 0 || ours.size === 0) process.exitCode = 1;
}

const rule = ruleFiles(
  ["src/internal/{util,observable,scheduler}/**", "^src/internal/(util|observable|scheduler)/"],
  ["src/internal/operators/**", "^src/internal/operators/"],
);

for (const name of ["effect", "rxjs"]) {
  const root = repositoryOf(name, rule);
  const cruise = jsonFrom<Cruise>(root, [CRUISER, "src", "--output-type", "json"]);
  const snapshot = await workingTreeSnapshot(root);
  const edges = new ImportGraph(snapshot).edgesOf(snapshot.pathsAt("src")).filter(({ kind }) => kind === "local");
  compare(
    `${name}, edges`,
    edges.map(({ from, target }) => `${from} -> ${target}`),
    cruise.modules.flatMap(({ source, dependencies }) =>
      dependencies
        .filter(({ resolved }) => snapshot.kindOf(resolved))
        .map(({ resolved }) => `${source} -> ${resolved}`),
    ),
  );
  if (name !== "rxjs") continue;
  const { results } = jsonFrom<Report>(root, [BIN, "check", "--no-cache", "--format", "json"]);
  compare(
    "rxjs, violations",
    results.flatMap(({ findings }) => findings.map(({ path, target }) => `${path} -> ${target}`)),
    cruise.summary.violations.map(({ from, to }) => `${from} -> ${to}`),
  );
}
