import { matchRules } from "../../core/policy/rules.js";
import type { PathTest } from "../../core/scope/globs.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { parseSpec } from "../../core/spec/load.js";
import { SPEC_PATH, type Spec } from "../../core/spec/spec.js";
import { InvalidFileError } from "../../util/errors.js";

/** What counts as the rules at one commit. */
export interface RuleSet {
  isRuleFile: PathTest;
  /** The rule set changes only when this file or a symbolic link does. */
  specPath: string | null;
  /** The invariants' ids, in lower case. An ignore for any other id suppresses nothing. */
  ids: ReadonlySet<string>;
}

/** A spec that is missing or invalid names no context files, and must not block the change that fixes it. */
export async function readRuleSet(snapshot: Snapshot): Promise<RuleSet> {
  const specPath = snapshot.realPath(SPEC_PATH);
  const text = specPath === null ? null : snapshot.text(specPath);
  const spec = text === null ? null : await parseSpec(text, SPEC_PATH).catch(unlessInvalid);
  const ids = new Set(spec?.invariants.map(({ id }) => id.toLowerCase()));
  return { isRuleFile: matchRuleFiles(snapshot, spec), specPath, ids };
}

function unlessInvalid(error: unknown): null {
  if (error instanceof InvalidFileError) return null;
  throw error;
}

/** As `matchRules`, under every name that a path has: editing what a link leads to edits the rules too. */
export function matchRuleFiles(
  snapshot: Snapshot,
  spec: Pick<Spec, "invariants"> | null,
  more: string[] = [],
): PathTest {
  const matches = matchRules(spec);
  const isNamed = (path: string) => matches(path) || more.includes(path);
  const links = snapshot.linksAndSubmodules.flatMap((name) => {
    const target = snapshot.kindOf(name) === "link" ? snapshot.realPath(name) : null;
    return target === null ? [] : [{ name, target }];
  });
  const aliasesOf = (path: string) =>
    links.flatMap(({ name, target }) => {
      if (target === ".") return [`${name}/${path}`];
      return `${path}/`.startsWith(`${target}/`) ? [name + path.slice(target.length)] : [];
    });
  // Twice, for a link that is itself in a linked folder.
  const isLinkedTo = (path: string) => aliasesOf(path).some((name) => isNamed(name) || aliasesOf(name).some(isNamed));
  const isLinkToRules = (path: string) =>
    links.some(({ name, target }) => name === path && snapshot.pathsAt(target).some(isLinkedTo));
  return (path) => isNamed(path) || isLinkedTo(path) || isLinkToRules(path);
}
