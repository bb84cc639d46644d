// Violations of `forbid_imports`, `forbid_packages` and `only_imports`, direct and through another file.

import { expandBraces } from "../../../check/exact/targets.js";
import { folderOf } from "../../../check/imports/paths.js";
import { expandFolders, includesOf } from "../../../core/scope/globs.js";
import { escapeRegExp } from "../../../util/text.js";
import { notPlanted, type Planting } from "../planting.js";
import { filesMeantBy } from "./dead-globs.js";
import type { Host } from "./languages/language.js";
import type { RulePlanter } from "./rule-planter.js";
import type { PlantedImport, Site } from "./site.js";

const NOT_IMPORTABLE = "No file of the scope can import it, or a permission allows every such import.";

export const FORBIDDEN_FILES: RulePlanter = {
  entriesOf: (globs) => includesOf(globs).flatMap(expandFolders),
  whyNone: NOT_IMPORTABLE,
  plant(sites, glob) {
    const [first] = sites;
    if (!first) return [];
    const matches = first.matcherOf([glob]);
    const existing = first.graph.project.snapshot.paths.filter(matches);
    const files = existing.length > 0 ? existing : sites.flatMap(importedButAbsent).filter(matches);
    if (files.length === 0) return [deadGlob(first, sites, glob)];
    const targets = files.filter(first.matcherOf(first.check.forbid_imports));
    return sites.flatMap((site) => directAndIndirect(site, (hosts) => site.importsOfFiles(hosts, targets)));
  },
};

export const FORBIDDEN_PACKAGES: RulePlanter = {
  entriesOf: (names) => includesOf(names).flatMap(expandBraces),
  whyNone: "No language of the scope has packages with such a name, or a permission allows every such import.",
  plant: (sites, entry) =>
    sites.flatMap((site) => {
      const { project } = site.graph;
      const name = entry.trim().replace(/\/(\*\*|\.\.\.)?$/, "");
      const folder = name.replace(/^\.\/|\/\*$/g, "");
      // The author meant the folder, so that is what a violation imports, whatever the key can match.
      if (name.includes("/") && project.isFolder(folder) && !isImportedAs(site, name))
        return directAndIndirect(site, (hosts) => site.importsOfFiles(hosts, project.snapshot.pathsAt(folder)));
      const names = packageNamesFor(site, name);
      return directAndIndirect(site, (hosts) => {
        for (const one of names) {
          const planted = site.importOfPackage(hosts, one);
          if (planted) return [planted];
        }
        return [];
      });
    }),
};

export const UNLISTED_FILES: RulePlanter = {
  whyNone: "The scope can import no file that the rule does not allow.",
  plant: (sites) =>
    sites.flatMap((site) => {
      const isListed = site.matcherOf(site.check.only_imports);
      const isUnlisted = (path: string) => !site.isInScope(path) && !isListed(path) && !site.isExcluded(path);
      // Where an import names a folder, one allowed file in it allows the import.
      const byFolder = site.graph.definitionOf(site.paths[0] ?? "")?.conventions.importsFolders;
      const targets = site.sources().filter((path) => (byFolder ? siblingsOf(site, path) : [path]).every(isUnlisted));
      return directAndIndirect(site, (hosts) => {
        const near = site.importsOfFiles(hosts, site.nearest(targets));
        const planted = near.length > 0 ? near : site.importsOfFiles(hosts, targets);
        const added = planted.length > 0 ? undefined : site.newFiles().find(({ path }) => isUnlisted(path));
        if (!added) return planted;
        return site
          .importsOfFiles(hosts, [added.path])
          .map((one) => ({ ...one, edits: new Map([...one.edits, [added.path, added.text]]) }));
      });
    }),
};

function siblingsOf({ graph, language }: Site, path: string): string[] {
  return graph.project.filesIn(folderOf(path)).filter((file) => graph.languageOf(file) === language.id);
}

/** Files that the project imports and git does not have, such as those that a build writes. */
function importedButAbsent({ language }: Site): string[] {
  return language
    .imports()
    .flatMap(({ kind, doubt, files }) => (kind === "unresolved" && !doubt ? files.slice(0, 1) : []));
}

function isImportedAs({ language }: Site, name: string): boolean {
  return language.imports().some(({ kind, specifier }) => kind === "package" && specifier === name);
}

/** The names to import an entry by, starting with those that the project has. */
function packageNamesFor(site: Site, entry: string): string[] {
  const plain = (name: string) => name.replace(/^node:/, "");
  const body = plain(entry).split(/\*+/).map(escapeRegExp).join(".*");
  const pattern = new RegExp(`^${body}(/.*)?$`);
  const written = site.language
    .imports()
    .filter(({ kind, specifier }) => (kind === "package" || !entry.includes("*")) && pattern.test(plain(specifier)))
    .map(({ specifier }) => specifier)
    .filter(
      (name) =>
        !name.includes("*") &&
        (name.startsWith("node:") || !entry.startsWith("node:") || site.listsPackage([entry], name)),
    );
  const exceptions = (site.check.forbid_packages ?? []).flatMap((one) => (one.startsWith("!") ? one.slice(1) : []));
  return [...new Set([...written, entry.replace(/\*+/g, "example")])].filter(
    (name) => !site.listsPackage(exceptions, name),
  );
}

/** Planting a file at the glob's path would prove only that the glob matches itself. */
function deadGlob(first: Site, sites: readonly Site[], glob: string): Planting {
  const meant = filesMeantBy(glob, first.graph.project.snapshot.paths);
  const isForbidden = first.matcherOf(first.check.forbid_imports);
  const files = meant?.files.filter((path) => !isForbidden(path)) ?? [];
  const [example] = sites.flatMap((site) =>
    site.importsOfFiles(site.hosts(), files).map((one) => described(site, one)),
  );
  const advice = meant ? `Did you mean ${meant.glob}?` : "Correct or remove it. A package belongs in forbid_packages.";
  const reason = `${glob} in forbid_imports matches no file, so it forbids nothing. ${advice}`;
  return { description: `an import of ${glob}`, ...example, settled: { outcome: "missed", reason } };
}

export function described(site: Site, { host, target, style, edits }: PlantedImport): Planting {
  const description = `${host.path} imports ${target}${style ? ` by ${style}` : ""}`;
  const related = style !== undefined && site.graph.project.isFile(target) ? [target] : [];
  return { description, language: site.name, edits, related };
}

function directAndIndirect(site: Site, importsFrom: (hosts: readonly Host[]) => PlantedImport[]): Planting[] {
  const direct = importsFrom(site.hosts()).map((one) => described(site, one));
  return site.check.transitive && direct.length > 0 ? [...direct, indirect(site, importsFrom)] : direct;
}

/** The scope imports a file that it may import, and that file imports what is forbidden. */
function indirect(site: Site, importsFrom: (hosts: readonly Host[]) => PlantedImport[]): Planting {
  const { forbid_imports, only_imports } = site.check;
  const [isForbidden, isListed] = [site.matcherOf(forbid_imports), site.matcherOf(only_imports ?? ["**"])];
  const isBetween = (path: string) =>
    !site.isInScope(path) && !isForbidden(path) && isListed(path) && !site.isExcluded(path);
  const middles = [
    ...site.hostsAmong(site.nearest(site.sources().filter(isBetween))),
    ...site.newFiles().filter(({ path }) => isBetween(path)),
  ];
  for (const middle of middles) {
    const [first] = site.importsOfFiles(site.hosts(), [middle.path]);
    const [second] = first ? importsFrom([middle]) : [];
    if (!first || !second) continue;
    return {
      ...described(site, second),
      key: "transitive",
      reportedIn: first.host.path,
      description: `${first.host.path} imports ${middle.path}, which imports ${second.target}`,
      edits: new Map([...first.edits, ...second.edits]),
    };
  }
  const reason = "The scope may import no file outside it that could import this in turn.";
  return { ...notPlanted("an indirect import", reason), key: "transitive", language: site.name };
}
