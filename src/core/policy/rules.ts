import { matchGlobs, type PathTest } from "../scope/globs.js";
import type { Spec } from "../spec/spec.js";

export const RULES_FOLDER = "invariants";

export function isInRulesFolder(path: string): boolean {
  return path === RULES_FOLDER || path.startsWith(`${RULES_FOLDER}/`);
}

/**
 * Tests for "the rules", whose change needs a maintainer: everything under invariants/ (spec, baseline and policy),
 * and the files that the spec's `context` globs name. Pass the spec from before the change.
 */
export function matchRules(spec: Pick<Spec, "invariants"> | null): PathTest {
  const contexts = (spec?.invariants ?? []).map((invariant) => matchGlobs(invariant.context));
  return (path) => isInRulesFolder(path) || contexts.some((isContext) => isContext(path));
}
