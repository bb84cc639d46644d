import type { Finding } from "../../core/report/report.js";
import { includesOf, matchGlob } from "../../core/scope/globs.js";
import { groupBy } from "../../util/collections.js";
import type { Edge } from "../imports/edge.js";
import { LANGUAGES } from "../imports/languages.js";
import { chainFrom, chainsTo } from "./chains.js";
import type { RuleResult, RuleSources } from "./rule-sources.js";
import { findPackage, matchFiles } from "./targets.js";

interface Breach {
  edge: Edge;
  target: string;
  /** Follows the target in a note. */
  why: string;
}

/** Decides `forbid_imports`, `forbid_packages` and `only_imports`. */
export function checkBoundaries(reading: RuleSources): RuleResult {
  const { forbid_imports = [], forbid_packages = [], only_imports, transitive } = reading.check;
  if (forbid_imports.length + forbid_packages.length === 0 && !only_imports) return {};
  warnOfEmptyGlobs(reading, "forbid_imports", forbid_imports);
  warnOfEmptyGlobs(reading, "only_imports", only_imports ?? []);
  warnOfFolders(reading, forbid_packages);
  const breachOf = judge(reading);
  const direct = reading.sources
    .flatMap((path) => reading.edgesFrom(path).flatMap((edge) => breachOf(edge) ?? []))
    .map(({ edge, target, why }) =>
      reading.finding(edge.from, edge.line, { note: `imports ${target}, ${why}`, target }),
    );
  return { imports: transitive ? [...direct, ...indirectFindings(reading, breachOf)] : direct };
}

function judge({ check, scope, task }: RuleSources): (edge: Edge) => Breach | undefined {
  const isForbidden = matchFiles(check.forbid_imports ?? []);
  const forbiddenPackage = findPackage(check.forbid_packages ?? []);
  const isListed = matchFiles(check.only_imports ?? []);
  const globs = task.invariant.scope;
  const wouldBeInScope = matchFiles(includesOf(globs).length > 0 ? globs : ["**", ...globs]);
  const isInScope = (edge: Edge) => edge.files.some((file) => scope.has(file)) || wouldBeInScope(edge);
  return (edge) => {
    if (edge.via && isForbidden(edge.via)) return undefined;
    if (isForbidden(edge)) return { edge, target: edge.target, why: "which is forbidden" };
    const name = forbiddenPackage(edge);
    const isReportedAtUse = edge.through && forbiddenPackage({ ...edge, packages: edge.through }) !== undefined;
    if (name !== undefined && !isReportedAtUse) return { edge, target: name, why: "a forbidden package" };
    if (!check.only_imports || edge.kind === "package" || isInScope(edge) || isListed(edge)) return undefined;
    return { edge, target: edge.target, why: "which is not among the imports that this rule allows" };
  };
}

/**
 * One finding for each import that leaves the scope and each forbidden target that it leads to. A way through another
 * file of the scope is reported at that file alone, since mending it there mends both.
 */
function indirectFindings(reading: RuleSources, breachOf: (edge: Edge) => Breach | undefined): Finding[] {
  const isHarmless = (edge: Edge) => !breachOf(edge);
  const outside = reading.explore(isHarmless).filter((path) => !reading.scope.has(path));
  const stepsFrom = (paths: readonly string[]) =>
    paths
      .flatMap((path) => reading.edgesFrom(path).filter(isHarmless))
      .flatMap((edge) => reading.filesBehind(edge).map((file) => ({ edge, file })));
  const exits = groupBy(stepsFrom(reading.sources), ({ file }) => file);
  const inner = groupBy(stepsFrom(outside), ({ file }) => file);
  const importers = new Map([...inner].map(([file, steps]) => [file, steps.map(({ edge }) => edge.from)]));
  const breaches = outside.flatMap((path) => reading.edgesFrom(path).flatMap((edge) => breachOf(edge) ?? []));

  return [...groupBy(breaches, ({ target }) => target)].flatMap(([target, ends]) => {
    const [{ edge: last, why }] = ends;
    const routes = chainsTo(
      ends.map(({ edge }) => edge.from),
      importers,
    );
    return [...routes.keys()]
      .flatMap((file) => exits.get(file) ?? [])
      .filter(({ edge }) => !reading.isPermitted(edge.from, last))
      .map(({ edge, file }) => {
        const chain = [edge.from, ...chainFrom(file, routes), target];
        return reading.finding(edge.from, edge.line, {
          note: `reaches ${target}, ${why}: ${chain.join(" -> ")}`,
          target,
          chain,
        });
      });
  });
}

function warnOfFolders({ graph, warnings }: RuleSources, packages: readonly string[]): void {
  for (const entry of packages) {
    const isPath = entry.includes("/") && graph.project.isFolder(entry.replace(/\/[*.]*$/, ""));
    const isLocalName = LANGUAGES.some(
      ({ packageNames: { localPrefix } }) => localPrefix && entry.startsWith(localPrefix),
    );
    if (isPath || isLocalName || /^\.\.?\//.test(entry))
      warnings.add(
        `"${entry}" in forbid_packages looks like a part of the repository. Its files belong in forbid_imports.`,
      );
  }
}

function warnOfEmptyGlobs(reading: RuleSources, key: string, globs: readonly string[]): void {
  const { project } = reading.graph;
  for (const glob of includesOf(globs)) {
    const matches = matchGlob(glob);
    if (project.snapshot.paths.some(matches)) continue;
    const advice =
      key === "forbid_imports"
        ? "A package belongs in forbid_packages."
        : "Name a package of the repository by its folder.";
    const hint = /^[@\w][^/]*$|^@|^[\w-]+\.\w+[./]/.test(glob)
      ? ` ${advice}`
      : " Globs start at the repository root, and name files with their ending.";
    reading.warnings.add(`"${glob}" in ${key} matches no file.${hint}`);
  }
}
