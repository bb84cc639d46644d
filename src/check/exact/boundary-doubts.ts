// Which unknown imports could break `forbid_imports`, `forbid_packages` or `only_imports`.
import { posix } from "node:path";
import { includesOf, matchGlob, matchGlobs } from "../../core/scope/globs.js";
import { groupBy } from "../../util/collections.js";
import { memo, once } from "../../util/memo.js";
import { type Edge, externalPackage, localFile, type Resolution } from "../imports/edge.js";
import { LANGUAGES, languageByExtension } from "../imports/languages.js";
import { folderOf } from "../imports/paths.js";
import { chainsTo } from "./chains.js";
import { globsOfModule } from "./module-names.js";
import { type RuleSources, WITH_PARENTS } from "./rule-sources.js";
import { type EdgeTest, findPackage } from "./targets.js";
import type { UnknownImport } from "./unknown-imports.js";
import { mayNamePackage } from "./unread-source.js";

/** Only a permission for every file covers this one. */
const ANY_FILE = localFile("_/_");

export function mayBreakBoundary(rule: RuleSources, isViolation: EdgeTest): (unknown: UnknownImport) => boolean {
  const { forbid_imports = [], forbid_packages = [], only_imports, transitive } = rule.check;
  const { snapshot } = rule.graph.project;
  const packages = includesOf(forbid_packages);
  const isInForbiddenPackage = once(() => matchGlobs(globsOfLocalPackages(rule)));
  const forbiddenAmong = memo((files: readonly string[]) =>
    files.filter((file) => isViolation(edgeTo(file, localFile(file))) || isInForbiddenPackage()(file)),
  );
  const forbidsAbsentFiles = once(() =>
    includesOf(forbid_imports).some((glob) => !snapshot.paths.some(matchGlob(glob))),
  );
  const namesPackage = memo((files: readonly string[]) => {
    snapshot.preload(files);
    return files.some((file) => packages.some((entry) => mayNamePackage(snapshot.text(file), entry)));
  });

  const isDirect = ({ from, files, mayBePackage, mayBeGenerated }: UnknownImport) => {
    const isRefused = (target: Resolution) => !rule.isPermitted(from, edgeTo(from, target));
    return (
      packages.some((entry) => mayBePackage?.(entry) && isRefused(externalPackage(entry))) ||
      forbiddenAmong(files()).some((file) => file !== from && isRefused(localFile(file))) ||
      (mayBeGenerated === true && (only_imports !== undefined || forbidsAbsentFiles()) && isRefused(ANY_FILE))
    );
  };
  const isOpen = ({ edge }: UnknownImport) => !(edge && isViolation(edge));
  if (!transitive) return (unknown) => rule.scope.has(unknown.from) && isOpen(unknown) && isDirect(unknown);

  // Whatever a later checker comes upon is then beyond this one's reach.
  if (rule.unknownImports.size === 0) return () => false;
  const { reached, leadsToViolation } = possibleChains(rule, isViolation);
  const leadsOn = memo((files: readonly string[]) => files.some((file) => leadsToViolation.has(file)));
  const isIndirect = ({ from, leadsOnTo, files }: UnknownImport) => {
    if (leadsOnTo === "anything") return !rule.isPermitted(from, edgeTo(from, ANY_FILE));
    if (leadsOnTo === "unread") return packages.length > 0 && namesPackage(files());
    return leadsOnTo === "files" && leadsOn(files());
  };
  return (unknown) =>
    (reached.has(unknown.from) || rule.scope.has(unknown.from)) &&
    isOpen(unknown) &&
    (isDirect(unknown) || isIndirect(unknown));
}

/** What the scope would reach if each unknown import led to all of its candidates. */
function possibleChains(rule: RuleSources, isViolation: EdgeTest) {
  const isAllowed = (edge: Edge) => !isViolation(edge);
  const reached = rule.explore(isAllowed, { ...WITH_PARENTS, throughUnknown: true });
  const outside = reached.filter((path) => !rule.scope.has(path));
  const steps = outside.flatMap((from) =>
    rule.possibleImports(from, isAllowed, WITH_PARENTS).map((file) => ({ from, file })),
  );
  const into = groupBy(steps, ({ file }) => file);
  const importers = new Map([...into].map(([file, list]) => [file, list.map(({ from }) => from)]));
  const violating = outside.filter((path) => rule.edgesFrom(path).some(isViolation));
  return { reached: new Set(reached), leadsToViolation: chainsTo(violating, importers) };
}

/** The files of the repository's own packages and modules that `forbid_packages` names. An alias may lead into them. */
function globsOfLocalPackages(rule: RuleSources): string[] {
  const { project } = rule.graph;
  const entries = rule.check.forbid_packages ?? [];
  if (entries.length === 0) return [];
  const forbiddenPackage = findPackage(entries.filter((entry) => !entry.startsWith("*")));
  const members = LANGUAGES.flatMap(({ id, conventions }) =>
    conventions.manifests
      .flatMap(project.named)
      .filter((manifest) => manifest !== posix.basename(manifest))
      .filter((manifest) => {
        const name = /\b(?:name"?\s*[:=]\s*"|module\s+)([^"\s]+)/.exec(project.snapshot.text(manifest) ?? "")?.[1];
        return name && forbiddenPackage({ ...edgeTo(manifest, externalPackage(name)), language: id });
      }),
  );
  return [...members.map(folderOf), ...includesOf(entries).flatMap((entry) => globsOfModule(entry, project.snapshot))];
}

/** An import that the file could have. */
function edgeTo(from: string, target: Resolution): Edge {
  const language = languageByExtension(from) ?? LANGUAGES[0].id;
  return { ...target, from, line: 0, language, specifier: target.target, isTypeOnly: false, isTest: false };
}
