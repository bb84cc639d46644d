import type { SkipReason } from "../core/report/report.js";
import type { Invariant, Spec } from "../core/spec/spec.js";
import { compareText, groupBy } from "../util/collections.js";
import { UserError } from "../util/errors.js";
import { suggest } from "../util/parsing/schema-problems.js";
import type { CheckOptions } from "./options.js";
import { deciderOf } from "./results.js";

/** The invariants that a user named, by id in any case, alone or separated by commas. */
export function findInvariants({ invariants }: Spec, names: readonly string[]): Invariant[] {
  const named = (name: string) => invariants.find(({ id }) => id.toLowerCase() === name.trim().toLowerCase());
  return names
    .flatMap((name) => (named(name) ? [name] : name.split(",")))
    .map((name) => {
      const invariant = named(name);
      if (invariant) return invariant;
      throw new UserError(
        `The spec has no invariant "${name}". ${suggest(
          name,
          invariants.map(({ id }) => id),
        )}`,
      );
    });
}

/** The invariants that the options leave out, each with the reason. */
export function skipsOf(spec: Spec, { only = [], exactOnly, shard }: CheckOptions): Map<string, SkipReason> {
  const skips = new Map<string, SkipReason>();
  const chosen = only.length > 0 ? findInvariants(spec, only) : spec.invariants;
  for (const invariant of spec.invariants) {
    if (!chosen.includes(invariant)) skips.set(invariant.id, "not-selected");
    else if (exactOnly && deciderOf(invariant) === "model") skips.set(invariant.id, "exact-only");
  }
  if (!shard) return skips;
  const { index, count } = shard;
  if (!(Number.isInteger(index) && Number.isInteger(count) && index >= 1 && index <= count)) {
    throw new UserError(`There is no shard ${index}/${count}. Count from 1, as in 1/4.`);
  }
  for (const [invariant, place] of assignShards(
    spec.invariants.filter(({ id }) => !skips.has(id)),
    count,
  )) {
    if (place !== index) skips.set(invariant.id, "other-shard");
  }
  return skips;
}

/**
 * Gives each shard an even share of each kind of work. Invariants with the same scope stay together, because they share
 * requests.
 */
function assignShards(invariants: readonly Invariant[], count: number): [Invariant, number][] {
  let assigned = 0;
  return [...groupBy(invariants, deciderOf).values()].flatMap((alike) => {
    const places = alike.map(() => (assigned++ % count) + 1).sort((a, b) => a - b);
    const byScope = alike.toSorted((a, b) => compareText(a.scope.join(), b.scope.join()));
    return byScope.map((invariant, index): [Invariant, number] => [invariant, places[index] ?? 1]);
  });
}
