// Entries of a check table that cannot match what their author meant, such as a mistyped glob.
import { includesOf, matchGlob } from "../../core/scope/globs.js";
import type { Edge } from "../imports/edge.js";
import { LANGUAGES } from "../imports/languages.js";
import { withModulesAsGlobs } from "./module-names.js";
import type { RuleSources } from "./rule-sources.js";
import { findPackage, matchFiles } from "./targets.js";
import { mayNamePackage } from "./unread-source.js";

/** `edges` are the imports that the rule looked at, and that are not findings. */
export function checkBoundaryEntries(rule: RuleSources, edges: readonly Edge[], hasFindings: boolean): void {
  const { forbid_imports = [], forbid_packages = [], only_imports = [] } = rule.task.invariant.check ?? {};
  const { project } = rule.graph;
  const matchesNoFile = (entry: string) =>
    !withModulesAsGlobs([entry], project.snapshot).some((glob) => project.snapshot.paths.some(matchGlob(glob)));

  for (const glob of includesOf(forbid_imports).filter(matchesNoFile)) {
    const message = `"${glob}" in forbid_imports matches no file`;
    const packageOf = findPackage([glob]);
    const missed = glob.startsWith("*")
      ? []
      : [
          ...edges.filter((edge) => packageOf(edge)),
          ...rule.unreadSources
            .filter((path) => mayNamePackage(project.snapshot.text(path), glob))
            .map((from) => ({ from })),
        ];
    if (missed.length > 0) doubtImports(rule, missed, `${message}, but is imported as a package`, PACKAGE_ADVICE);
    else if (!rule.candidates.isGenerated(glob.replace(/\/?$/, "/_")) && !rule.candidates.isGenerated(glob))
      rule.doubtEntry(message, looksLikePackage(glob) ? PACKAGE_ADVICE : GLOB_ADVICE);
  }

  // Such a glob allows nothing. It cannot hide a violation, but it may be the reason for one.
  for (const glob of includesOf(only_imports).filter(matchesNoFile)) {
    const message = `"${glob}" in only_imports matches no file`;
    const remedy = looksLikePackage(glob) ? "Name a package of the repository by its folder." : GLOB_ADVICE;
    if (hasFindings) rule.warnings.add(`${message}. ${remedy}`);
    else rule.doubts.push({ cause: "entry", decisive: false, message, remedy });
  }

  for (const entry of includesOf(forbid_packages)) {
    const isPath = entry.includes("/") && project.isFolder(entry.replace(/\/[*.]*$/, ""));
    const isLocalName = LANGUAGES.some(
      ({ packageNames: { localPrefix } }) => localPrefix && entry.startsWith(localPrefix),
    );
    if (!isPath && !isLocalName && !/^\.\.?\//.test(entry)) continue;
    const message = `"${entry}" in forbid_packages looks like a part of the repository`;
    const remedy = "Its files belong in forbid_imports.";
    const missed = edges.filter(matchFiles([entry]));
    if (missed.length > 0) doubtImports(rule, missed, `${message}, which is imported`, remedy);
    else rule.doubtEntry(message, remedy);
  }
}

const PACKAGE_ADVICE = "A package belongs in forbid_packages.";
const GLOB_ADVICE = "Globs start at the repository root, and include a file's extension.";

function looksLikePackage(glob: string): boolean {
  return /^[@\w][^/]*$|^@|^[\w-]+\.\w+[./]/.test(glob);
}

function doubtImports(
  rule: RuleSources,
  imports: { from: string; line?: number }[],
  message: string,
  remedy: string,
): void {
  for (const { from: path, line } of imports)
    rule.doubts.push({ cause: "entry", decisive: true, message, remedy, path, line });
}
