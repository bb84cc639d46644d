import type { Finding } from "../../core/report/report.js";
import { includesOf } from "../../core/scope/globs.js";
import { groupBy } from "../../util/collections.js";
import { type Edge, isUncertain } from "../imports/edge.js";
import { mayBreakBoundary } from "./boundary-doubts.js";
import { chainFrom, chainsTo } from "./chains.js";
import { checkBoundaryEntries } from "./entries.js";
import { type RuleResult, type RuleSources, WITH_PARENTS } from "./rule-sources.js";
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
  if (forbid_imports.length + forbid_packages.length === 0 && !only_imports) return { couldHide: () => false };
  const violationOf = violationFinder(rule);
  const isViolation = (edge: Edge) => violationOf(edge) !== undefined;
  const edges = rule.sources.flatMap(rule.edgesFrom);
  const direct = edges
    .flatMap((edge) => violationOf(edge) ?? [])
    .map(({ edge, target, why }) => rule.finding(edge.from, edge.line, { note: `imports ${target}, ${why}`, target }));
  const imports = transitive ? [...direct, ...indirectFindings(rule, violationOf)] : direct;
  const seen = transitive ? rule.explore((edge) => !isViolation(edge), WITH_PARENTS).flatMap(rule.edgesFrom) : edges;
  checkBoundaryEntries(
    rule,
    seen.filter((edge) => !isViolation(edge)),
    imports.length > 0,
  );
  return { imports, couldHide: mayBreakBoundary(rule, isViolation) };
}

function violationFinder({ check, scope, task }: RuleSources): (edge: Edge) => Violation | undefined {
  const isForbidden = matchFiles(check.forbid_imports ?? []);
  const forbiddenPackage = findPackage(check.forbid_packages ?? []);
  const namedPackage = findPackage(check.forbid_packages?.filter((entry) => !entry.startsWith("*")) ?? []);
  const isListed = matchFiles(check.only_imports ?? []);
  const globs = task.invariant.scope;
  const wouldBeInScope = matchFiles(includesOf(globs).length > 0 ? globs : ["**", ...globs]);
  const isInScope = (edge: Edge) => edge.files.some((file) => scope.has(file)) || wouldBeInScope(edge);
  return (edge) => {
    if (edge.via && isForbidden(edge.via)) return undefined;
    if (isForbidden(edge)) return { edge, target: edge.target, why: "which is forbidden" };
    // "*" stands for every package, and an alias is not one just because it has a name.
    const isAlias =
      edge.kind !== "package" && (isUncertain(edge) || isInScope(edge) || /^(@\/|[~#$])/.test(edge.specifier));
    const name = (isAlias ? namedPackage : forbiddenPackage)(edge);
    const isReportedAtUse = edge.through && forbiddenPackage({ ...edge, packages: edge.through }) !== undefined;
    if (name !== undefined && !isReportedAtUse) return { edge, target: name, why: "a forbidden package" };
    if (!check.only_imports || edge.kind === "package" || isUncertain(edge)) return undefined;
    if (isInScope(edge) || isListed(edge)) return undefined;
    return { edge, target: edge.target, why: "which is not among the imports that this rule allows" };
  };
}

/**
 * One finding for each import that leaves the scope and each forbidden target that it leads to. A chain through another
 * file of the scope is reported at that file alone, since fixing it there fixes both.
 */
function indirectFindings(rule: RuleSources, violationOf: (edge: Edge) => Violation | undefined): Finding[] {
  const isAllowed = (edge: Edge) => !violationOf(edge);
  const outside = rule.explore(isAllowed, WITH_PARENTS).filter((path) => !rule.scope.has(path));
  const stepsFrom = (paths: readonly string[]) =>
    paths
      .flatMap((path) => rule.edgesFrom(path).filter(isAllowed))
      .flatMap((edge) => rule.importedFiles(edge, WITH_PARENTS).map((file) => ({ edge, file })));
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
