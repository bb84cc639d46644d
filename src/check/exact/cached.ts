import buildId from "#build-id";
import type { Snapshot } from "../../core/scope/snapshot.js";
import type { Cache } from "../../util/cache/cache.js";
import { digestOf } from "../../util/digest.js";
import type { ImportGraph } from "../imports/graph.js";
import type { Task, Verdict } from "../verdict.js";
import { GITIGNORE } from "./generated.js";

interface CacheContext {
  graph: ImportGraph;
  cache: Cache;
  exclude: readonly string[];
  strict?: boolean;
  trusted?: Snapshot;
}

interface Entry {
  verdicts: Verdict[];
  /** What was read besides the scopes, such as settings and files that imports led to, each with its digest. */
  others: [path: string, digest: string][];
}

/**
 * The verdicts of an earlier run, if the rules, the list of files and every file that it read are the same. Files are
 * compared by content, never by time. Otherwise calls `decide`, which still has each file's parse in the cache.
 */
export function cachedOr(
  decide: () => Verdict[],
  tasks: readonly Task[],
  { graph, cache, exclude, strict, trusted }: CacheContext,
): Verdict[] {
  const { snapshot, digest } = graph.project;
  const sources = new Set(graph.sourcesAmong([...new Set(tasks.flatMap(({ scope }) => scope.paths))]));
  const listing = snapshot.paths.map((path) => [path, snapshot.kindOf(path)]);
  const settings = [exclude, strict, graph.project.aliases, trusted && trusted !== snapshot && gitignoresOf(trusted)];
  const key = digestOf(buildId, tasks, settings, listing, [...sources].map(digest));
  const entry = cache.get<Entry>(key);
  snapshot.preload(entry?.others.map(([path]) => path) ?? []);
  if (entry?.others.every(([path, before]) => digest(path) === before)) return entry.verdicts;

  const verdicts = decide();
  const others = snapshot.loadedPaths().filter((path) => !sources.has(path));
  cache.set(key, { verdicts, others: others.map((path) => [path, digest(path)]) } satisfies Entry);
  return verdicts;
}

function gitignoresOf(snapshot: Snapshot): unknown[] {
  const paths = snapshot.paths.filter((path) => `/${path}`.endsWith(`/${GITIGNORE}`));
  snapshot.preload(paths);
  return paths.map((path) => [path, snapshot.text(path)]);
}
