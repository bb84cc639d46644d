import { checkExactly } from "../../check/exact/exact.js";
import { ImportGraph } from "../../check/imports/graph.js";
import { listLanguages } from "../../check/imports/languages.js";
import { taskBuilder } from "../../check/tasks.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import type { Check, Invariant, Spec } from "../../core/spec/spec.js";
import { type Cache, memoryCache } from "../../util/cache/cache.js";
import { groupBy } from "../../util/collections.js";
import { count, listSome } from "../../util/text.js";
import { isProduct } from "../graph/roles.js";
import { type Candidate, RULE_CATEGORIES } from "./candidate.js";
import { type Codebase, codebasesOf } from "./components.js";
import { layerRules } from "./layers.js";
import { packageRules } from "./packages.js";
import { scopeWriter } from "./scopes.js";
import { idOf, type SpecEntry } from "./spec-text.js";

export interface Inferred {
  entries: SpecEntry[];
  /** What the user should know about what was, or could not be, read. */
  notes: string[];
}

type Scoped = Candidate & { scope: string[] };

const SORTS = Object.keys(RULE_CATEGORIES);
const LEAST_WORTH = 0.5;
/** What each further rule of one sort keeps of its worth. */
const REPETITION = 0.8;
const MOST_TRIED = 40;

/** The few exact rules that best describe how the code is arranged. Each has been run, and passes. */
export async function inferRules(snapshot: Snapshot, cache: Cache = memoryCache()): Promise<Inferred> {
  const graph = new ImportGraph(snapshot, cache);
  const product = graph.sourcesAmong(snapshot.paths.filter(isProduct));
  const candidates = codebasesOf(product, graph).flatMap((code) => {
    const scopeOf = scopeWriter(code);
    return [...layerRules(code), ...packageRules(code), ...cycleRules(code)]
      .filter(({ worth, forbids }) => worth >= LEAST_WORTH && forbids.length > 0)
      .sort((a, b) => b.worth - a.worth)
      .slice(0, MOST_TRIED)
      .map((rule) => ({ ...rule, scope: scopeOf(rule) }))
      .filter(({ scope }) => scope.some((glob) => !glob.startsWith("!")));
  });

  const spec: Spec = { version: 1, name: "", exclude: [], model: {}, invariants: [], digest: "" };
  const tasks = candidates.map(asInvariant).map(taskBuilder({ snapshot, spec }));
  const verdicts = await checkExactly(tasks, { snapshot, cache, exclude: [] });
  const holding = candidates.filter((_, index) => verdicts[index]?.grade === "pass");
  const chosen = choose(holding, Math.min(8, 3 + Math.floor(Math.sqrt(product.length) / 2)));

  const unread = product.flatMap((path) => {
    const { problem } = graph.importsOf(path);
    return problem ? [`${path} ${problem}`] : [];
  });
  const notes =
    unread.length > 0 ? [`Left out of the scopes, as their imports cannot be read: ${listSome(unread)}.`] : [];
  if (chosen.length === 0) {
    notes.unshift(
      product.length === 0
        ? `There is no ${listLanguages("or")} code to draw exact rules from. English rules work for any language.`
        : `The imports of ${count(product.length, "source file")} show no structure that is worth a rule yet.`,
    );
  }
  return { entries: numbered(chosen), notes };
}

function asInvariant({ statement, scope, check }: Scoped): Invariant {
  return { id: "", kind: "must", statement, scope, check, context: [], severity: "error", votes: 1, examples: [] };
}

function cycleRules({ language, conventions, files }: Codebase): Candidate[] {
  if (!conventions.suggestsNoCycles || files.length < 5) return [];
  const rule = (statement: string, check: Check, worth: number): Candidate => {
    const evidence = `There is none among ${count(files.length, "file")}, and the first is the easiest to undo.`;
    return { sort: "cycles", statement, evidence, check, worth, forbids: [`${language} cycles`] };
  };
  return [
    rule("There are no import cycles.", { no_cycles: true }, 1),
    rule("There are no import cycles, apart from those of types.", { no_cycles: true, ignore_type_imports: true }, 0.9),
  ];
}

/** The best rule, then the best of those that still say something new, and so on. */
function choose(candidates: readonly Scoped[], most: number): Scoped[] {
  const chosen: Scoped[] = [];
  const said = new Set<string>();
  const worthNow = ({ worth, sort, forbids }: Scoped) => {
    const novelty = forbids.filter((item) => !said.has(item)).length / forbids.length;
    return novelty <= 0.5 ? 0 : worth * REPETITION ** chosen.filter((other) => other.sort === sort).length;
  };
  while (chosen.length < most) {
    const [best] = candidates.toSorted((a, b) => worthNow(b) - worthNow(a));
    if (!best || worthNow(best) < LEAST_WORTH) break;
    chosen.push(best);
    for (const item of best.forbids) said.add(item);
    // A rule that was chosen earlier may now follow from this one.
    const isImplied = (other: Scoped) => other !== best && other.forbids.every((item) => best.forbids.includes(item));
    chosen.splice(0, chosen.length, ...chosen.filter((other) => !isImplied(other)));
  }
  return chosen;
}

function numbered(rules: readonly Scoped[]): SpecEntry[] {
  const sorted = rules.toSorted((a, b) => SORTS.indexOf(a.sort) - SORTS.indexOf(b.sort));
  return [...groupBy(sorted, ({ sort }) => RULE_CATEGORIES[sort])].flatMap(([family, alike]) =>
    alike.map(({ statement, evidence, scope, check }, index) => {
      return { id: idOf(family, index), comment: evidence, kind: "must", statement, scope, check };
    }),
  );
}
