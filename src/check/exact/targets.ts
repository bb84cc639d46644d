import { includesOf, matchGlobs } from "../../core/scope/globs.js";
import { memo } from "../../util/memo.js";
import { escapeRegExp } from "../../util/text.js";
import type { Edge, Language } from "../imports/edge.js";
import type { PackageNames } from "../imports/language.js";
import { languageById } from "../imports/languages.js";

export type EdgeTest = (edge: Edge) => boolean;

/** Tests where an import leads in the repository. A folder or a Go package matches by its own path or by any file. */
export function matchFiles(globs: readonly string[]): EdgeTest {
  const isIncluded = memo(matchGlobs(includesOf(globs)));
  const isNegated = memo(matchGlobs(negatedIn(globs)));
  return ({ files, alias }) =>
    files.some((file) => {
      if (alias === undefined) return isIncluded(file) && !isNegated(file);
      return (isIncluded(file) || isIncluded(alias)) && !isNegated(file) && !isNegated(alias);
    });
}

/** Returns the listed package that an import uses, spelled as far as the entry goes. A local file of the same name does not match. */
export function findPackage(entries: readonly string[]): (edge: Edge) => string | undefined {
  const finder = memo((language: Language) => {
    const naming = languageById(language).packageNames;
    const [included = [], excluded = []] = [includesOf(entries), negatedIn(entries)].map((list) =>
      list.map((entry) => expressionFor(naming, entry)),
    );
    return memo((written: string) => {
      const name = comparable(naming, written);
      const match = included.map((expression) => expression.exec(name)?.[0]).find(Boolean);
      return match && !excluded.some((expression) => expression.test(name))
        ? written.slice(0, match.length)
        : undefined;
    });
  });
  const named = entries.filter((entry) => !entry.trim().startsWith("*"));
  const findNamed = named.length < entries.length ? findPackage(named) : undefined;
  return (edge) => {
    if (entries.length === 0) return undefined;
    const find = finder(edge.language);
    const found = edge.packages.map(find).find(Boolean);
    if (found || edge.aliasName === undefined) return found;
    return findNamed ? findNamed(edge) : find(edge.aliasName);
  };
}

function negatedIn(entries: readonly string[]): string[] {
  return entries.flatMap((entry) => (entry.startsWith("!") ? [entry.slice(1)] : []));
}

function expressionFor(naming: PackageNames, written: string): RegExp {
  // "lodash/**", "lodash/" and Go's "example.com/sdk/..." all mean the package with what is below it.
  const entries = expandBraces(written.trim().replace(/\/(\*\*|\.\.\.)?$/, ""));
  const bodies = entries
    .flatMap((entry) => [entry, ...(naming.importedNames?.(entry.toLowerCase()) ?? [])])
    .map((spelling) => {
      const entry = comparable(naming, spelling);
      const prefix = naming.optionalPrefix?.(entry);
      return (prefix ? `(${prefix})?` : "") + entry.split(/\*+/).map(escapeRegExp).join(".*?");
    });
  return new RegExp(`^(${bodies.join("|")})(?=${naming.separator}|$)`);
}

export function expandBraces(entry: string): string[] {
  const [, before, choices, after] = /^(.*?)\{([^{}]*)\}(.*)$/.exec(entry) ?? [];
  return choices?.split(",").flatMap((choice) => expandBraces(`${before}${choice.trim()}${after}`)) ?? [entry];
}

/** Registries spell with capitals and dashes what code spells without. */
function comparable({ dashIsUnderscore }: PackageNames, name: string): string {
  const lower = name.toLowerCase();
  return dashIsUnderscore ? lower.replaceAll("-", "_") : lower;
}
