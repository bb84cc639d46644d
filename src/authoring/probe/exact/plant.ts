import type { Language } from "../../../check/imports/edge.js";
import { ImportGraph } from "../../../check/imports/graph.js";
import { languageById, nameOfLanguage } from "../../../check/imports/languages.js";
import type { CheckSubject } from "../../../check/project.js";
import type { Task } from "../../../check/verdict.js";
import type { Result } from "../../../core/report/report.js";
import { matchGlobs } from "../../../core/scope/globs.js";
import { checkKey, RULE_KEYS, type RuleKey } from "../../../core/spec/check-keys.js";
import type { Cache } from "../../../util/cache/cache.js";
import { groupBy } from "../../../util/collections.js";
import { memo, once } from "../../../util/memo.js";
import { listSome } from "../../../util/text.js";
import { notPlanted, type Planting } from "../planting.js";
import { FORBIDDEN_FILES, FORBIDDEN_PACKAGES, UNLISTED_FILES } from "./boundaries.js";
import { CYCLES } from "./cycles.js";
import { PLANTING_LANGUAGES } from "./languages/table.js";
import { PATTERNS } from "./patterns.js";
import type { RulePlanter } from "./rule-planter.js";
import { type RepositoryLanguage, Site } from "./site.js";

/** How each rule key is violated. A rule that sets a key with no row here is not fully probed. */
const RULE_PLANTERS: Partial<Record<RuleKey, RulePlanter>> = {
  forbid_imports: FORBIDDEN_FILES,
  forbid_packages: FORBIDDEN_PACKAGES,
  only_imports: UNLISTED_FILES,
  no_cycles: CYCLES,
  forbid_patterns: PATTERNS,
};

/** Returns a function that writes violations of each entry of an exact rule, in each language of its scope. */
export function exactPlanter(
  { snapshot, spec }: CheckSubject,
  cache: Cache,
): (task: Task, unplanted: Result) => Planting[] {
  const graph = new ImportGraph(snapshot, cache, spec.aliases);
  const isExcluded = matchGlobs(spec.exclude);
  const languageOf = memo((id: Language): RepositoryLanguage | undefined => {
    const planting = PLANTING_LANGUAGES[id];
    const imports = once(() =>
      graph.edgesOf(
        graph.sourcesAmong(snapshot.paths).filter((path) => graph.languageOf(path) === id && !isExcluded(path)),
      ),
    );
    return planting && { id, planting, imports, writer: once(() => planting.createWriter(graph.project, imports())) };
  });

  return (task, unplanted) => {
    const idOf = (path: string) => graph.languageOf(path) ?? "";
    const nameOf = (path: string) =>
      languageOf(idOf(path))?.planting.kindOf?.(path) ?? nameOfLanguage(languageById(idOf(path)));
    const sites: Site[] = [];
    const unprobed = (unplanted.doubts ?? []).flatMap(({ cause, decisive, path }) =>
      cause === "language" && decisive ? (path ?? []) : [],
    );
    for (const [name, paths] of groupBy(graph.sourcesAmong(task.scope.paths), nameOf)) {
      const language = languageOf(idOf(paths[0]));
      if (language) sites.push(new Site(task, graph, language, name, paths, isExcluded));
      else unprobed.push(...paths);
    }
    const gap = `Violations cannot be written in the language of ${listSome(unprobed, 3)}.`;
    if (sites.length === 0) return [notPlanted("a violation", unprobed.length > 0 ? gap : unplanted.rationale)];
    const planted = RULE_KEYS.flatMap((key) => plantKey(key, task, sites));
    if (unprobed.length > 0) return [...planted, notPlanted("a violation in another language", gap)];
    return planted.length > 0 ? planted : [notPlanted("a violation", "The check table forbids nothing.")];
  };
}

function plantKey(key: RuleKey, { invariant }: Task, sites: readonly Site[]): Planting[] {
  const value = invariant.check?.[key];
  if (!value || (Array.isArray(value) && value.length === 0 && !checkKey(key).appliesWhenEmpty)) return [];
  const planter = RULE_PLANTERS[key];
  if (!planter) return [{ ...notPlanted(`a violation of ${key}`, "Violations of this key cannot be planted."), key }];
  const entries = planter.entriesOf?.(Array.isArray(value) ? value : []) ?? [undefined];
  return entries.flatMap((entry) => {
    const planted = planter.plant(sites, entry ?? "");
    const description = `a violation of ${entry === undefined ? key : `${entry} in ${key}`}`;
    const all = planted.length > 0 ? planted : [notPlanted(description, planter.whyNone)];
    return all.map((one) => ({ key, ...(entry !== undefined && { entry }), ...one }));
  });
}
