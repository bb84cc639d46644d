import type { RuleKey } from "../../core/spec/check-keys.js";
import { checkBoundaries } from "./boundaries.js";
import { checkCycles } from "./cycles.js";
import { checkPatterns } from "./patterns.js";
import type { RuleResult, RuleSources } from "./rule-sources.js";

/** The function that decides each rule key. The type makes a key without one a compile error, not a silent pass. */
const CHECKERS: Record<RuleKey, (rule: RuleSources) => RuleResult> = {
  forbid_patterns: checkPatterns,
  forbid_imports: checkBoundaries,
  forbid_packages: checkBoundaries,
  only_imports: checkBoundaries,
  no_cycles: checkCycles,
};

/** Runs the checker of every key that the rule sets. Keys that share a checker are decided in one call. */
export function runCheckers(rule: RuleSources): Required<RuleResult> {
  const checkers = Object.entries(CHECKERS).flatMap(([key, checker]) => (key in rule.check ? [checker] : []));
  const results = [...new Set(checkers)].map((checker) => checker(rule));
  return {
    imports: results.flatMap(({ imports = [] }) => imports),
    matches: results.flatMap(({ matches = [] }) => matches),
    errors: results.flatMap(({ errors = [] }) => errors),
    couldHide: (unknown) => results.some(({ couldHide }) => couldHide?.(unknown) ?? true),
  };
}
