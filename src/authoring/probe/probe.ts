import { join } from "node:path";
import type { AnswerFolder } from "../../adapters/models/answer-folder.js";
import { selectBackend } from "../../adapters/models/select.js";
import { type CheckSubject, openProject, type Project } from "../../check/project.js";
import { skipsOf } from "../../check/select.js";
import { openSession, type Session, type SessionOptions } from "../../check/session.js";
import { openStorage } from "../../check/storage.js";
import { taskBuilder } from "../../check/tasks.js";
import type { Task } from "../../check/verdict.js";
import { type Invariant, withStrict } from "../../core/spec/spec.js";
import { memoryCache } from "../../util/cache/cache.js";
import { UserError } from "../../util/errors.js";
import { secretHider } from "../../util/masking/mask.js";
import { probeCache, scratchCache } from "./caches.js";
import { type Planter, plantWithModel } from "./english/plant.js";
import { exactPlanter } from "./exact/plant.js";
import { diffOf, notPlanted, type Planting } from "./planting.js";
import { type ProbedRule, type ProbeReport, statusOfTrials, type Trial } from "./report.js";
import { type Checker, checkOne, TrialRunner } from "./trial.js";

export interface ProbeOptions extends Omit<SessionOptions, "changed" | "shard" | "rulesFrom" | "outputs"> {
  /** How many violations a model writes for each English rule. */
  count?: number;
  /** The model that writes them. The default is the one that judges. */
  plantModel?: string;
  /** Ask for new violations, even where some are cached. */
  fresh?: boolean;
}

export interface ProbeRun {
  report: ProbeReport;
  project: Project;
  session: Session;
  /** With `answers`: the folder of the planting requests. The session has that of the judging requests. */
  plantFolder?: AnswerFolder;
  /** What was planted, by the name of its trial. */
  plantings: Map<string, Planting>;
}

const DEFAULT_COUNT = 3;

/** Plants violations of each rule in memory, and reports which of them the ordinary check catches. */
export async function probe(options: ProbeOptions = {}): Promise<ProbeRun> {
  const opened = await openProject(options);
  const skips = skipsOf(opened.spec, options);
  const musts = opened.spec.invariants.filter(({ id, kind }) => kind === "must" && skips.get(id) !== "not-selected");
  if (musts.length === 0) throw new UserError('There is nothing to probe: only a rule of kind "must" can be violated.');

  const { session, planter, plantFolder, ownFiles } = await openModels(opened, options);
  const spec = { ...withStrict(opened.spec, options), exclude: [...opened.spec.exclude, ...ownFiles] };
  const project: Project = { ...opened, spec, env: options.env };
  const checker = checkerFor(session);
  const taskOf = taskBuilder(project);
  const plantExactly = exactPlanter(project, checker.cache);
  const hide = secretHider(options.env ?? process.env);
  const plantings = new Map<string, Planting>();

  const plant = async (task: Task, runner: TrialRunner): Promise<Planting[]> => {
    if (task.scope.paths.length === 0) return [notPlanted("a violation", (await runner.unplanted()).rationale)];
    const planted = task.invariant.check
      ? plantExactly(task, await runner.unplanted())
      : await plantWithModel(project, task.invariant, planter);
    return [...planted, ...task.scope.emptyGlobs.map(deadScopeGlob)];
  };

  const trialsOf = async (invariant: Invariant): Promise<Trial[]> => {
    const runner = new TrialRunner(project, invariant, checker);
    const planted = await plant(taskOf(invariant), runner);
    if (options.dryRun && planter && !invariant.check && planted[0]?.settled?.outcome === "undecided")
      await planJudging(project, invariant, checker, planter.count);
    const trials: Trial[] = [];
    // One at a time, so that each finds in the cache the parts of the scope that the one before had judged.
    for (const planting of planted) {
      options.signal?.throwIfAborted();
      const { edits, settled, description, key, entry, language } = planting;
      const name = `${invariant.id}:${trials.length + 1}`;
      const { outcome, reason, findings } = settled ? { ...settled, findings: [] } : await runner.run(planting);
      plantings.set(name, planting);
      trials.push({
        name,
        description: hide(description),
        key,
        entry,
        language,
        outcome,
        ...(reason !== undefined && { reason: hide(reason) }),
        ...(edits && { diff: diffOf(project.snapshot, edits, hide) }),
        findings: findings.map((one) => ({ ...one, quote: one.quote && hide(one.quote), note: hide(one.note) })),
      });
    }
    return trials;
  };

  const probeRule = async (invariant: Invariant): Promise<ProbedRule> => {
    const { id, statement, check } = invariant;
    const trials = skips.has(id) ? [] : await trialsOf(invariant);
    const status = skips.has(id) ? "skipped" : statusOfTrials(trials);
    const caught = trials.filter(({ outcome }) => outcome === "caught").length;
    return { id, statement, decided_by: check ? "exact" : "model", status, caught, trials };
  };

  // Exact rules take turns, and finish first: they keep the process busy, and would use up a request's time limit.
  const exact = new Map<Invariant, ProbedRule>();
  for (const invariant of musts) if (invariant.check) exact.set(invariant, await probeRule(invariant));
  const rules = await Promise.all(musts.map((invariant) => exact.get(invariant) ?? probeRule(invariant)));
  if (!options.dryRun) {
    session.close();
    plantFolder?.writePending();
  }
  const { usage } = session.dispatcher;
  const { tree } = project.snapshot;
  const report: ProbeReport = { version: 1, name: spec.name, tree, spec_digest: spec.digest, rules, saved: [], usage };
  return { report, project, session, plantFolder, plantings };
}

/** The two roles get a folder of answers each, so that whoever judges need never see what was planted. */
async function openModels(project: Project, options: ProbeOptions) {
  const { answers, plantModel, fresh = false, count = DEFAULT_COUNT } = options;
  const folder = (role: string) => (answers === undefined ? undefined : join(answers, role));
  const session = await openSession(project, project.spec.model, { ...options, answers: folder("judge") });
  const storage = await openStorage(project, { ...options, cache: false, answers: folder("plant") });
  const { judgeConfig, dispatcher } = session;
  const plantFolder = storage.answerFolder;
  const chosen = () => selectBackend({ ...options, cwd: project.root, model: plantModel }, project.spec.model);
  const planter: Planter | null = judgeConfig && {
    backend: plantFolder ?? (plantModel === undefined ? null : chosen()) ?? judgeConfig.backend,
    dispatcher,
    cache: plantFolder ? memoryCache() : probeCache(session.cache),
    budget: judgeConfig.budget,
    count,
    fresh,
  };
  return { session, planter, plantFolder, ownFiles: [...session.ownFiles, ...storage.ownFiles] };
}

function checkerFor({ cache, judgeConfig, answerFolder }: Session): Checker {
  return {
    cache: scratchCache(cache),
    judgeConfig: () =>
      judgeConfig && {
        ...judgeConfig,
        // Each round of answers has to write the same requests, whatever has been answered so far.
        cache: answerFolder ? memoryCache() : probeCache(cache),
        // A follow-up request would show the judge the planted edit.
        followsUp: false,
      },
  };
}

/** Before anything is planted, the scope as it is stands in for each planted copy in a dry run's estimate. */
async function planJudging(
  subject: CheckSubject,
  invariant: Invariant,
  checker: Checker,
  count: number,
): Promise<void> {
  const config = checker.judgeConfig();
  const judgeConfig = () => config && { ...config, cache: memoryCache() };
  for (let copy = 0; copy < count; copy++) await checkOne(subject, invariant, { ...checker, judgeConfig });
}

function deadScopeGlob(glob: string): Planting {
  const reason = `${glob} in the scope matches no file, so the code that it was meant for is not checked. Correct or remove it.`;
  return { description: `a violation in ${glob}`, key: "scope", entry: glob, settled: { outcome: "missed", reason } };
}
