import { checkExactly } from "../../check/exact/exact.js";
import { ImportGraph } from "../../check/imports/graph.js";
import { listLanguages } from "../../check/imports/languages.js";
import { taskBuilder } from "../../check/tasks.js";
import type { Task } from "../../check/verdict.js";
import { describeDoubts } from "../../core/report/doubts.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import type { Aliases } from "../../core/spec/aliases.js";
import type { Check, Invariant, Spec } from "../../core/spec/spec.js";
import { type Cache, memoryCache } from "../../util/cache/cache.js";
import { groupBy } from "../../util/collections.js";
import { count, listSome } from "../../util/text.js";
import { isProduct } from "../graph/roles.js";
import { type Candidate, RULE_CATEGORIES } from "./candidate.js";
import { type Codebase, codebasesOf } from "./components.js";
import { describeUnreadLanguages, filesAsWorded, trueStatement } from "./coverage.js";
import { layerRules } from "./layers.js";
import { packageRules } from "./packages.js";
import { scopeWriter } from "./scopes.js";
import { idOf, type SpecEntry } from "./spec-text.js";

export interface Inferred {
  entries: SpecEntry[];
  /** What the user should know about what was, or could not be, read. */
  notes: string[];
  /** The note about languages that are not read, which the spec repeats. */
  unreadLanguages?: string;
  /** Those that the rules were inferred with, and that they therefore need. */
  aliases?: Aliases;
}

type Scoped = Candidate & { scope: string[]; code: Codebase };

const CATEGORIES = Object.keys(RULE_CATEGORIES);
const MIN_SCORE = 0.5;
/** Each further rule of one category has its score multiplied by this. */
const REPEAT_FACTOR = 0.8;
const MAX_TRIED = 40;
const TRY_AGAIN = "`invariants init --print` infers the rules again, with the aliases of the spec.";

/** The few exact rules that best describe how the code is arranged. Each has been run strictly, and passes. */
export async function inferRules(
  snapshot: Snapshot,
  cache: Cache = memoryCache(),
  aliases?: Aliases,
): Promise<Inferred> {
  const graph = new ImportGraph(snapshot, cache, aliases);
  const product = graph.sourcesAmong(snapshot.paths.filter(isProduct));
  const candidates = codebasesOf(product, graph).flatMap((code) => {
    const scopeOf = scopeWriter(code);
    return [...layerRules(code), ...packageRules(code), ...cycleRules(code)]
      .filter(({ score, forbids }) => score >= MIN_SCORE && forbids.length > 0)
      .sort((a, b) => b.score - a.score)
      .slice(0, MAX_TRIED)
      .map((rule) => ({ ...rule, code, scope: scopeOf(rule) }))
      .filter(({ scope }) => scope.some((glob) => !glob.startsWith("!")));
  });

  const spec: Spec = { version: 1, name: "", exclude: [], model: {}, invariants: [], digest: "" };
  const tasks = candidates.map(asInvariant).map(taskBuilder({ snapshot, spec }));
  const verdicts = await checkExactly(tasks, { snapshot, cache, exclude: [], aliases, strict: true });
  const passing = candidates.filter((_, index) => verdicts[index]?.grade === "pass");
  const chosen = choose(passing, Math.min(8, 3 + Math.floor(Math.sqrt(product.length) / 2)));
  const asWorded = await checkExactly(chosen.map(taskAsWorded), { snapshot, cache, exclude: [], aliases });
  const worded = chosen.map((rule, index) => ({ ...rule, statement: trueStatement(rule, rule.code, asWorded[index]) }));

  const unread = product.flatMap((path) => {
    const { problem } = graph.importsOf(path);
    return problem ? [`${path} ${problem}`] : [];
  });
  const notes =
    unread.length > 0
      ? [`These files are left out of the scopes, because their imports cannot be read: ${listSome(unread)}.`]
      : [];
  const unreadLanguages = describeUnreadLanguages(graph);
  if (unreadLanguages) notes.push(unreadLanguages);
  const undecided = verdicts.filter(({ grade }) => grade === "error");
  const unknownAliases = describeDoubts(
    verdicts.flatMap(({ doubts = [] }) => doubts).filter(({ cause }) => cause === "alias" || cause === "config"),
    3,
  );
  if (undecided.length > 0 && chosen.length === 0) {
    notes.unshift(`No rule that the imports suggest could be decided. ${undecided[0]?.rationale} ${TRY_AGAIN}`);
  } else if (unknownAliases.length > 0) {
    notes.unshift(`Some imports could not be followed, so rules may be missing. ${unknownAliases[0]} ${TRY_AGAIN}`);
  } else if (product.length > 0 && chosen.length === 0) {
    notes.unshift(`The imports of ${count(product.length, "source file")} show no structure that is worth a rule yet.`);
  } else if (product.length === 0 && !unreadLanguages) {
    notes.unshift(
      `There is no ${listLanguages("or")} code to infer exact rules from. English rules work for any language.`,
    );
  }
  return { entries: numbered(worded), notes, unreadLanguages, aliases };
}

/** The rule over every file that its plain statement seems to speak of. */
function taskAsWorded(rule: Scoped): Task {
  const scope = { paths: filesAsWorded(rule, rule.code), aliases: [], emptyGlobs: [] };
  return { invariant: asInvariant(rule), scope, permissions: [] };
}

function asInvariant({ statement, scope, check }: Scoped): Invariant {
  return { id: "", kind: "must", statement, scope, check, context: [], severity: "error", votes: 1, examples: [] };
}

function cycleRules({ language, conventions, files, edges }: Codebase): Candidate[] {
  if (!conventions.suggestsNoCycles || files.length < 5 || !edges.some(({ kind }) => kind === "local")) return [];
  const rule = (exception: string, check: Check, score: number): Candidate => ({
    category: "cycles",
    statement: `There are no import cycles${exception}.`,
    statementAbout: (part) => `There are no import cycles in ${part}${exception}.`,
    evidence: `There is no cycle among ${count(files.length, "file")} today, and a cycle is easiest to remove when it is new.`,
    check,
    score,
    forbids: [`${language} cycles`],
  });
  return [
    rule("", { no_cycles: true }, 1),
    rule(", apart from those of types", { no_cycles: true, ignore_type_imports: true }, 0.9),
  ];
}

/** The best rule, then the best of those that still say something new, and so on. */
function choose(candidates: readonly Scoped[], limit: number): Scoped[] {
  const chosen: Scoped[] = [];
  const covered = new Set<string>();
  const currentScore = ({ score, category, forbids }: Scoped) => {
    const novelty = forbids.filter((item) => !covered.has(item)).length / forbids.length;
    return novelty <= 0.5 ? 0 : score * REPEAT_FACTOR ** chosen.filter((other) => other.category === category).length;
  };
  while (chosen.length < limit) {
    const [best] = candidates.toSorted((a, b) => currentScore(b) - currentScore(a));
    if (!best || currentScore(best) < MIN_SCORE) break;
    chosen.push(best);
    for (const item of best.forbids) covered.add(item);
    // A rule that was chosen earlier may now follow from this one.
    const isImplied = (other: Scoped) => other !== best && other.forbids.every((item) => best.forbids.includes(item));
    chosen.splice(0, chosen.length, ...chosen.filter((other) => !isImplied(other)));
  }
  return chosen;
}

function numbered(rules: readonly Scoped[]): SpecEntry[] {
  const sorted = rules.toSorted((a, b) => CATEGORIES.indexOf(a.category) - CATEGORIES.indexOf(b.category));
  return [...groupBy(sorted, ({ category }) => RULE_CATEGORIES[category])].flatMap(([prefix, alike]) =>
    alike.map(({ statement, evidence, scope, check }, index) => {
      return { id: idOf(prefix, index), comment: evidence, kind: "must", statement, scope, check };
    }),
  );
}
