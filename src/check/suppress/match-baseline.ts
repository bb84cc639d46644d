import type { Snapshot } from "../../core/scope/snapshot.js";
import { groupBy } from "../../util/collections.js";
import type { BaselineEntry } from "./baseline.js";
import { type Fingerprint, pairFingerprints, pathsOf } from "./fingerprint.js";
import { findRenames } from "./renames.js";

/** For each finding of one invariant, the entry that covers it, if any. Each entry covers one finding. */
export function matchBaseline(
  findings: readonly Fingerprint[],
  rules: { snapshot: Snapshot; baseline: readonly BaselineEntry[] },
): (BaselineEntry | undefined)[] {
  const matches = pairFingerprints(findings, rules.baseline);
  const used = new Set(matches);
  const unused = rules.baseline.filter((entry) => !used.has(entry));
  const open = [...findings.entries()].filter(([index]) => !matches[index]);
  if (unused.length === 0 || open.length === 0) return matches;

  const renames = findRenames(
    unused,
    open.map(([, finding]) => finding),
    rules,
  );
  const moved = unused
    .filter((entry) => pathsOf(entry).some((path) => renames.has(path)))
    .map((entry) => ({ entry, paths: pathsOf(entry).map((path) => renames.get(path) ?? path) }));
  const openByPaths = groupBy(open, ([, finding]) => JSON.stringify(pathsOf(finding)));

  for (const [key, alike] of groupBy(moved, ({ paths }) => JSON.stringify(paths))) {
    const candidates = openByPaths.get(key) ?? [];
    const [{ entry: first, paths }] = alike;
    const [path = "", target] = paths;
    const textOf = target === undefined ? (text: string | null) => text : withoutPaths([...pathsOf(first), ...paths]);
    const partners = pairFingerprints(
      candidates.map(([, finding]) => ({ ...finding, text: textOf(finding.text) })),
      alike.map(({ entry }) => ({ ...entry, path, target, text: textOf(entry.text), entry })),
    );
    for (const [at, [index]] of candidates.entries()) matches[index] = partners[at]?.entry;
  }
  return matches;
}

/** An import is spelled differently once either of its ends has moved. What it takes from its target stays the same. */
function withoutPaths(paths: readonly string[]): (text: string | null) => string | null {
  const wordsOf = (text: string) => text.match(/[\p{L}\p{N}_]+/gu) ?? [];
  const steps = new Set([...paths.flatMap(wordsOf), "crate", "self", "super"]);
  return (text) =>
    text &&
    wordsOf(text)
      .filter((word) => !steps.has(word))
      .join(" ");
}
