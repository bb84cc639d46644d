import type { Finding } from "../../core/report/report.js";
import { includesOf, matchGlob } from "../../core/scope/globs.js";
import { groupBy } from "../../util/collections.js";
import type { Edge } from "../imports/edge.js";
import { LANGUAGES } from "../imports/languages.js";
import { chainFrom, chainsTo } from "./chains.js";
import type { RuleResult, RuleSources } from "./rule-sources.js";
import { findPackage, matchFiles } from "./targets.js";

interface Violation {
  edge: Edge;
  target: string;
  /** Follows the target in a note. */
  why: string;
}

/** Decides `forbid_imports`, `forbid_packages` and `only_imports`. */
export function checkBoundaries(rule: RuleSources): RuleResult {
  const { forbid_imports = [], forbid_packages = [], only_imports, transitive } = rule.check;
  if (forbid_imports.length + forbid_packages.length === 0 && !only_imports) return {};
  warnAboutEmptyGlobs(rule, "forbid_imports", forbid_imports);
  warnAboutEmptyGlobs(rule, "only_imports", only_imports ?? []);
  warnAboutFolders(rule, forbid_packages);
  const violationOf = violationFinder(rule);
  const direct = rule.sources
    .flatMap((path) => rule.edgesFrom(path).flatMap((edge) => violationOf(edge) ?? []))
    .map(({ edge, target, why }) => rule.finding(edge.from, edge.line, { note: `imports ${target}, ${why}`, target }));
  return { imports: transitive ? [...direct, ...indirectFindings(rule, violationOf)] : direct };
}

function violationFinder({ check, scope, task }: RuleSources): (edge: Edge) => Violation | undefined {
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
 * One finding for each import that leaves the scope and each forbidden target that it leads to. A chain through another
 * file of the scope is reported at that file alone, since fixing it there fixes both.
 */
function indirectFindings(rule: RuleSources, violationOf: (edge: Edge) => Violation | undefined): Finding[] {
  const isAllowed = (edge: Edge) => !violationOf(edge);
  const outside = rule.explore(isAllowed).filter((path) => !rule.scope.has(path));
  const stepsFrom = (paths: readonly string[]) =>
    paths
      .flatMap((path) => rule.edgesFrom(path).filter(isAllowed))
      .flatMap((edge) => rule.importedFiles(edge).map((file) => ({ edge, file })));
  const exits = groupBy(stepsFrom(rule.sources), ({ file }) => file);
  const inner = groupBy(stepsFrom(outside), ({ file }) => file);
  const importers = new Map([...inner].map(([file, steps]) => [file, steps.map(({ edge }) => edge.from)]));
  const violations = outside.flatMap((path) => rule.edgesFrom(path).flatMap((edge) => violationOf(edge) ?? []));

  return [...groupBy(violations, ({ target }) => target)].flatMap(([target, ends]) => {
    const [{ edge: last, why }] = ends;
    const chains = chainsTo(
      ends.map(({ edge }) => edge.from),
      importers,
    );
    return [...chains.keys()]
      .flatMap((file) => exits.get(file) ?? [])
      .filter(({ edge }) => !rule.isPermitted(edge.from, last))
      .map(({ edge, file }) => {
        const chain = [edge.from, ...chainFrom(file, chains), target];
        return rule.finding(edge.from, edge.line, {
          note: `reaches ${target}, ${why}: ${chain.join(" -> ")}`,
          target,
          chain,
        });
      });
  });
}

function warnAboutFolders({ graph, warnings }: RuleSources, packages: readonly string[]): void {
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

function warnAboutEmptyGlobs(rule: RuleSources, key: string, globs: readonly string[]): void {
  const { project } = rule.graph;
  for (const glob of includesOf(globs)) {
    const matches = matchGlob(glob);
    if (project.snapshot.paths.some(matches)) continue;
    const advice =
      key === "forbid_imports"
        ? "A package belongs in forbid_packages."
        : "Name a package of the repository by its folder.";
    const hint = /^[@\w][^/]*$|^@|^[\w-]+\.\w+[./]/.test(glob)
      ? ` ${advice}`
      : " Globs start at the repository root, and include a file's extension.";
    rule.warnings.add(`"${glob}" in ${key} matches no file.${hint}`);
  }
}
