// Compares two specs. Only the edits listed here are known to be safe, so a key that is added to the spec counts as
// looser until this file says otherwise.
import { isDeepStrictEqual } from "node:util";
import type { BaselineEntry } from "../../check/suppress/baseline.js";
import { includesOf } from "../../core/scope/globs.js";
import type { Check, Invariant, Spec } from "../../core/spec/spec.js";
import { groupBy } from "../../util/collections.js";

/** For each key, whether its new value forbids at least as much as the old one. */
export type Comparisons<T> = { [Key in keyof T]?: (before: T[Key], after: T[Key]) => boolean };

export const anyValue = () => true;
export const staysOn = (before?: boolean, after?: boolean) => !before || after === true;
export const staysOff = (before?: boolean, after?: boolean) => staysOn(after, before);

/** The keys whose values differ in a way that no comparison accepts. */
export function looserKeys<T extends object>(before: T, after: T, comparisons: Comparisons<T>): string[] {
  const keys = new Set([...Object.keys(before), ...Object.keys(after)] as (keyof T & string)[]);
  return [...keys].filter(
    (key) => !isDeepStrictEqual(before[key], after[key]) && !comparisons[key]?.(before[key], after[key]),
  );
}

/** Whether `after` matches all that `before` does: it keeps every entry, and adds no `!` entry. */
export function matchesMore(before: readonly string[] = [], after: readonly string[] = []): boolean {
  return (
    includesOf(before).every((entry) => after.includes(entry)) &&
    after.every((entry) => !entry.startsWith("!") || before.includes(entry))
  );
}

const CHECK_COMPARISONS: Comparisons<Check> = {
  forbid_imports: matchesMore,
  forbid_packages: matchesMore,
  forbid_patterns: (before = [], after = []) => before.every((pattern) => after.includes(pattern)),
  only_imports: (before, after) => before === undefined || (after !== undefined && matchesMore(after, before)),
  no_cycles: staysOn,
  transitive: staysOn,
  ignore_type_imports: staysOff,
};

/** With these, a file that joins the scope can only add findings. `only_imports`, for one, allows the scope itself. */
const PER_FILE_KEYS = ["forbid_imports", "forbid_packages", "forbid_patterns", "no_cycles", "ignore_type_imports"];

function isWiderScope(before: string[], after: string[]): boolean {
  const [wasEverything, isEverything] = [before, after].map((globs) => includesOf(globs).length === 0);
  if (isEverything) return after.every((glob) => before.includes(glob));
  return !wasEverything && matchesMore(before, after);
}

function looserKeysOf(before: Invariant, after: Invariant): string[] {
  if (before.kind === "allowed") return looserKeys(before, after, { area: anyValue });
  const common: Comparisons<Invariant> = { area: anyValue, severity: (_, severity) => severity === "error" };
  if (!before.check || !after.check) return looserKeys(before, after, common);
  // A wildcard for packages spares the repository's own packages that are in the scope.
  const sparesScope = before.check.forbid_packages?.some((name) => name.startsWith("*"));
  const isPerFile = !sparesScope && Object.keys(before.check).every((key) => PER_FILE_KEYS.includes(key));
  // Code decides an exact rule, so its words change no verdict.
  const words = { statement: anyValue, hint: anyValue, examples: anyValue };
  return [
    ...looserKeys(before, after, { ...common, ...words, check: anyValue, ...(isPerFile && { scope: isWiderScope }) }),
    ...looserKeys(before.check, after.check, CHECK_COMPARISONS),
  ];
}

/** The ways in which `after` may accept code that `before` does not. */
export function specLoosenings(before: Spec, after: Spec): string[] {
  const settings = looserKeys(before, after, {
    name: anyValue,
    digest: anyValue,
    invariants: anyValue,
    strict: staysOn,
    exclude: (old, now) => matchesMore(now, old),
  });
  const kept = new Map(after.invariants.map((invariant) => [invariant.id, invariant]));
  const changed = before.invariants.flatMap((old) => {
    const now = kept.get(old.id);
    if (!now) return old.kind === "must" ? [`removes ${old.id}`] : [];
    return looserKeysOf(old, now).map((key) => `changes "${key}" of ${old.id}`);
  });
  const permissions = after.invariants.filter(
    ({ id, kind }) => kind === "allowed" && !before.invariants.some((old) => old.id === id),
  );
  return [
    ...settings.map((key) => `changes "${key}" in the spec`),
    ...changed,
    ...permissions.map(({ id }) => `adds the permission ${id}`),
  ];
}

/** A new rule may come with its own baseline, since nothing that it covers was forbidden before. */
export function baselineLoosenings(spec: Spec, before: BaselineEntry[], after: BaselineEntry[]): string[] {
  const keyOf = ({ id, path, text, target }: BaselineEntry) => JSON.stringify([id, path, text, target]);
  const old = groupBy(before, keyOf);
  const oldIds = new Set(spec.invariants.map(({ id }) => id.toLowerCase()));
  const grown = [...groupBy(after, keyOf)].flatMap(([key, entries]) =>
    entries.length > (old.get(key)?.length ?? 0) && oldIds.has(entries[0].id.toLowerCase()) ? [entries[0].id] : [],
  );
  return [...new Set(grown)].map((id) => `adds findings of ${id} to the baseline`);
}
