import type { Finding } from "../../core/report/report.js";
import { matchGlobs } from "../../core/scope/globs.js";
import { describeUnreadable, type OmittedFile } from "../../core/scope/scope.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import type { Aliases } from "../../core/spec/aliases.js";
import type { Cache } from "../../util/cache/cache.js";
import { compareText, uniqueBy } from "../../util/collections.js";
import { digestOf } from "../../util/digest.js";
import { once } from "../../util/memo.js";
import { count } from "../../util/text.js";
import { withDoubts } from "../doubts.js";
import { ImportGraph } from "../imports/graph.js";
import { listLanguages, mayBeSource } from "../imports/languages.js";
import { type Task, undecided, type Verdict } from "../verdict.js";
import { cachedOr } from "./cached.js";
import { matchGenerated } from "./generated.js";
import { runCheckers } from "./rule-kinds.js";
import { type RuleResult, RuleSources } from "./rule-sources.js";

export interface ExactContext {
  snapshot: Snapshot;
  cache: Cache;
  /** Where the rules come from, if not from `snapshot`. A `.gitignore` counts only as far as this has it too. */
  trusted?: Snapshot;
  /** The spec's `exclude`. Imports are not followed into these files. */
  exclude: readonly string[];
  aliases?: Aliases;
  /** The spec's `strict`. */
  strict?: boolean;
  /** Its keys are hidden in quotes, as those of `process.env` are. */
  env?: NodeJS.ProcessEnv;
}

export interface ExactVerdict extends Verdict {
  /** A digest of everything that the verdict depended on. Computed when it is first read. */
  readonly inputs: string;
}

/** Decides invariants that have a `check` table. Returns one verdict for each task, in order. */
export async function checkExactly(tasks: readonly Task[], context: ExactContext): Promise<ExactVerdict[]> {
  const graph = new ImportGraph(context.snapshot, context.cache, context.aliases);
  const isExcluded = matchGlobs(context.exclude);
  const isGenerated = matchGenerated(context.snapshot, isExcluded, context.trusted);
  const evaluations = tasks.map((task) =>
    once(() => {
      const rule = new RuleSources(task, graph, isExcluded, isGenerated, context.strict, context.env);
      return { rule, verdict: { ...decide(rule), ...remarksOf(rule) } };
    }),
  );
  const verdicts = cachedOr(() => evaluations.map((evaluate) => evaluate().verdict), tasks, { ...context, graph });
  return evaluations.map((evaluate, index) => {
    const inputs = once(() => digestInputs(evaluate().rule, evaluate().verdict));
    // Not enumerable, so that copying a verdict does not compute it.
    return Object.defineProperty({ ...verdicts[index] }, "inputs", { get: inputs }) as ExactVerdict;
  });
}

function decide(rule: RuleSources): Verdict {
  if (rule.sources.length === 0) {
    return undecided(
      `The scope has no ${listLanguages("or")} file, so there is nothing to check exactly. ` +
        "Fix the scope, or remove the check table to have a model judge the rule.",
    );
  }
  const found = runCheckers(rule);
  const unknown = [...rule.unknownImports.values()]
    .flat()
    .map((one) => ({ ...one.doubt, decisive: found.couldHide(one) }));
  // A checker may have decided a doubt about the same place, and then the decisive one is kept.
  const doubts = uniqueBy(
    [...rule.doubts, ...unknown].sort((a, b) => Number(b.decisive) - Number(a.decisive)),
    ({ message, path, line, specifier }) => [message, path, line, specifier].join("\0"),
  );
  return withDoubts(verdictOn(found, rule), doubts);
}

function verdictOn(found: Required<RuleResult>, { sources, problems }: RuleSources): Verdict {
  // An import is one finding however often it is spelled. Two matches that start on one line are two.
  const imports = uniqueBy(found.imports, ({ path, line, target, note }) => `${path}\0${line}\0${target ?? note}`);
  const findings = inOrder([...imports, ...found.matches]);
  const unread = [...problems].map(([path, problem]) => ({ path, problem }));
  const incomplete = [...found.errors, ...(unread.length > 0 ? [describeUnreadable(unread)] : [])].join(" ");
  if (findings.length === 0) {
    if (incomplete) return undecided(incomplete);
    return { grade: "pass", rationale: `No violation in ${count(sources.length, "file")}.`, findings };
  }
  const files = new Set(findings.map(({ path }) => path)).size;
  const rationale = `${count(findings.length, "violation")} in ${files} of ${count(sources.length, "file")}.`;
  return { grade: "fail", rationale, findings, ...(incomplete && { incomplete }) };
}

function inOrder(findings: readonly Finding[]): Finding[] {
  return findings.toSorted(
    (a, b) =>
      compareText(a.path, b.path) || (a.line ?? 0) - (b.line ?? 0) || compareText(a.target ?? "", b.target ?? ""),
  );
}

function remarksOf({ task, graph, warnings }: RuleSources): Pick<Verdict, "warnings" | "not_sent"> {
  const { snapshot } = graph.project;
  const omitted = task.scope.paths.flatMap((path): OmittedFile[] => {
    const reason = snapshot.kindOf(path);
    return reason === "submodule" || (reason === "link" && mayBeSource(path)) ? [{ path, reason }] : [];
  });
  return { ...(warnings.size > 0 && { warnings: [...warnings] }), ...(omitted.length > 0 && { not_sent: omitted }) };
}

/** Settings such as a tsconfig.json are covered by their effect: where each import resolved. */
function digestInputs({ task, graph, visited, check }: RuleSources, verdict: Verdict): string {
  const { project } = graph;
  project.snapshot.preload(task.scope.paths);
  const files = [...new Set([...task.scope.paths, ...visited])].map((path) =>
    digestOf(path, project.digest(path), visited.has(path) && graph.importsOf(path)),
  );
  const permissions = task.permissions.map(({ invariant }) => [invariant.scope, invariant.check]);
  return digestOf(check, project.aliases, permissions, files, verdict);
}
