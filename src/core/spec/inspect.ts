import { isRecord } from "../../util/collections.js";
import type { ValuePath } from "../../util/parsing/schema.js";
import type { SchemaProblem } from "../../util/parsing/schema-problems.js";
import { inspectAliases } from "./aliases.js";
import { ALL_KEYS, type CheckKey, checkKey, MUST_KEYS, RULE_KEYS } from "./check-keys.js";

type Table = Record<string, unknown>;

const GLOB_KEYS = ALL_KEYS.filter((key) => checkKey(key).value === "globs");

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** The rules of a spec that its schema cannot express. */
export function inspectSpec(data: Table): SchemaProblem[] {
  const problems = [...inspectGlobs(data, [], ["exclude"]), ...inspectAliases(data.aliases)];
  const seen = new Set<string>();
  for (const [index, invariant] of listOf(data.invariant).entries()) {
    if (!isRecord(invariant)) continue;
    const place = ["invariant", index];
    if (typeof invariant.id === "string" && invariant.id !== "") {
      const id = invariant.id.toLowerCase();
      if (seen.has(id))
        problems.push({ place: [...place, "id"], message: "duplicate id. Give each invariant its own." });
      seen.add(id);
    }
    problems.push(...inspectGlobs(invariant, place, ["scope", "context"]));
    if (isRecord(invariant.check)) problems.push(...inspectCheck(invariant.check, invariant.kind, [...place, "check"]));
  }
  return problems;
}

export function invariantIdAt(data: Table, [table, index]: ValuePath): string | undefined {
  if (table !== "invariant" || typeof index !== "number") return undefined;
  const invariant = listOf(data.invariant)[index];
  return isRecord(invariant) && typeof invariant.id === "string" && invariant.id
    ? invariant.id
    : `invariant ${index + 1}`;
}

function inspectCheck(check: Table, kind: unknown, place: ValuePath): SchemaProblem[] {
  const problems = inspectGlobs(check, place, GLOB_KEYS);
  const report = (key: string, message: string) => problems.push({ place: [...place, key], message });
  if (kind === "allowed") {
    for (const key of MUST_KEYS.filter((name) => name in check)) {
      report(key, `"${key}" has no effect on a permission. Use kind = "must", or allow_imports.`);
    }
  } else if (kind === "must") {
    const hasOtherKeys = Object.keys(check).some((key) => !MUST_KEYS.some((known) => known === key));
    if ("allow_imports" in check) {
      report("allow_imports", '"allow_imports" belongs in an invariant of its own, with kind = "allowed".');
    } else if (!hasOtherKeys && !RULE_KEYS.some((key) => forbidsSomething(key, check[key]))) {
      problems.push({ place, message: `the check forbids nothing. Set one of: ${RULE_KEYS.join(", ")}.` });
    }
  }
  return problems;
}

function forbidsSomething(key: CheckKey, value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 || checkKey(key).appliesWhenEmpty === true : Boolean(value);
}

function inspectGlobs(table: Table, place: ValuePath, keys: readonly string[]): SchemaProblem[] {
  return keys.flatMap((key) =>
    listOf(table[key]).flatMap((glob, index) => {
      const error = typeof glob === "string" ? globErrorOf(glob) : null;
      return error ? [{ place: [...place, key, index], message: `"${key}" has a glob that ${error}` }] : [];
    }),
  );
}

function globErrorOf(glob: string): string | null {
  if (glob.length > 1000) return "is over 1,000 characters long. Split it.";
  if (/^!\s*$/.test(glob)) return 'is only "!". Put the pattern to leave out after it.';
  if (/(^|[!/])\.\.(\/|$)/.test(glob)) return `contains "..": ${glob}. Write paths from the repository root.`;
  return null;
}
