// Finds where the files of baseline entries went, from the content alone.
import { posix } from "node:path";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { compareText, groupBy, sum } from "../../util/collections.js";
import { memo } from "../../util/memo.js";
import type { BaselineEntry } from "./baseline.js";
import { digestOfNeighbours, type Fingerprint, lineReader, pathsOf } from "./fingerprint.js";
import { withOtherQuotes } from "./formatting.js";
import { digestsIn, isDistinctive, similarity, sketchAt } from "./sketch.js";

interface Rename {
  from: string;
  to: string;
  score: number;
}

/** Names that frameworks and languages give to many files. */
const COMMON_NAME = /^(\W.*|index|main|mod|lib|__init__|page|route|layout|views|models|urls|utils?|types)\./;

const hasSameName = (a: string, b: string) => posix.basename(a) === posix.basename(b);

/**
 * New paths by old path, for the files and import targets of entries that found no finding. A file counts as renamed
 * only if its path is gone, and becomes at most one file, which must be new to the baseline.
 */
export function findRenames(
  entries: readonly BaselineEntry[],
  findings: readonly Fingerprint[],
  { snapshot, baseline }: { snapshot: Snapshot; baseline: readonly BaselineEntry[] },
): Map<string, string> {
  const isGone = memo((path: string) => snapshot.pathsAt(path).length === 0);
  const known = new Set(baseline.flatMap(pathsOf));
  const candidates = [...new Set(findings.flatMap(pathsOf))].filter(
    (path) => !known.has(path) && !entries[0]?.lookalikes?.has(path),
  );
  const sketches = entries.flatMap(({ sketches = {} }) => Object.entries(sketches)).filter(([path]) => isGone(path));
  const unsketched = entries.filter(({ path, sketches }) => !sketches?.[path] && isGone(path));
  const possible = [
    ...bySketch(sketches, candidates, snapshot),
    ...byNeighbours(
      unsketched,
      findings.filter(({ path }) => !known.has(path)),
      snapshot,
    ),
  ];

  const rank = ({ from, to, score }: Rename) => score + (hasSameName(from, to) ? 0.01 : 0);
  const renames = new Map<string, string>();
  const taken = new Set<string>();
  for (const { from, to } of possible.sort((a, b) => rank(b) - rank(a) || compareText(a.to, b.to))) {
    if (renames.has(from) || taken.has(to)) continue;
    renames.set(from, to);
    taken.add(to);
  }
  return renames;
}

/**
 * The other files that resemble one of the baseline's, as files made from one template do. Each could otherwise be
 * taken for that file once it is deleted.
 */
export function findLookalikes(entries: readonly BaselineEntry[], snapshot: Snapshot): string[] {
  const sketches = new Map(entries.flatMap(({ sketches = {} }) => Object.entries(sketches)));
  const extensions = new Set([...sketches.keys()].map((path) => posix.extname(path)));
  const others = snapshot.paths.filter((path) => !sketches.has(path) && extensions.has(posix.extname(path)));
  // A file that is not in the snapshot keeps its entries while its rule is undecided, and may have been renamed.
  const present = [...sketches].filter(([path]) => snapshot.kindOf(path));
  const eitherWay = (a: string[], b: string[]) => similarity(a, b) || similarity(b, a);
  return [...new Set(bySketch(present, others, snapshot, eitherWay).map(({ to }) => to))].sort(compareText);
}

function bySketch(
  sketches: readonly [string, string][],
  candidates: readonly string[],
  snapshot: Snapshot,
  scoreOf: (before: string[], after: string[]) => number = similarity,
): Rename[] {
  if (sketches.length === 0) return [];
  snapshot.preload(candidates);
  // Identical files are compared once.
  const samples = [...groupBy(candidates, (path) => sketchAt(snapshot, path))].map(([sketch, paths]) => {
    return { paths, sample: digestsIn(sketch) };
  });
  const byDigest = groupBy(
    samples.flatMap((alike) => alike.sample.map((digest) => ({ digest, alike }))),
    ({ digest }) => digest,
  );
  return [...groupBy(sketches, ([from]) => from)].flatMap(([from, versions]) =>
    [...new Set(versions.flatMap(([, sketch]) => sketch.split(" ")))].map(digestsIn).flatMap((old) => {
      const near = new Set(old.flatMap((digest) => byDigest.get(digest) ?? []).map(({ alike }) => alike));
      return [...near].flatMap(({ paths, sample }) => {
        const score = scoreOf(old, sample);
        return score > 0 ? paths.map((to) => ({ from, to, score })) : [];
      });
    }),
  );
}

/** With no sketch, an entry knows only its file's name, its line number and the two lines beside it. */
function byNeighbours(
  entries: readonly BaselineEntry[],
  findings: readonly Fingerprint[],
  snapshot: Snapshot,
): Rename[] {
  if (entries.length === 0) return [];
  const linesIn = lineReader(snapshot);
  const clues = findings.flatMap(({ path, line }) => {
    if (!line) return [];
    const neighbours = [-1, 1].map((offset) => linesIn(path, line + offset));
    const weight = sum(neighbours, (text) => (isDistinctive(text) ? 2 : Number(/\w/.test(text))));
    const digests = new Set(withOtherQuotes(neighbours.join("\n")).map(digestOfNeighbours));
    const name = posix.basename(path);
    return [
      ...[...digests].map((key) => ({ key, to: path, weight })),
      { key: `${name}:${line}`, to: path, weight: COMMON_NAME.test(name) ? 1 : 2 },
    ];
  });
  const byKey = groupBy(clues, ({ key }) => key);
  return [...groupBy(entries, ({ path }) => path)].flatMap(([from, own]) => {
    const keys = new Set(own.flatMap(({ around, line }) => [around ?? "", `${posix.basename(from)}:${line}`]));
    const found = [...keys].flatMap((key) => byKey.get(key) ?? []);
    return [...groupBy(found, ({ to }) => to)].flatMap(([to, alike]) => {
      const weight = sum(alike, (clue) => clue.weight);
      // The score stays below that of any match by sketch.
      return weight >= 2 ? [{ from, to, score: (0.4 * weight) / (weight + 1) }] : [];
    });
  });
}
