import pLimit from "p-limit";
import { gradeChecks } from "../../check/grade.js";
import type { JudgeConfig } from "../../check/model/judge/judge.js";
import type { CheckOptions } from "../../check/options.js";
import { prepareChecks } from "../../check/prepare.js";
import { type CheckSubject, openProject } from "../../check/project.js";
import { findRoot } from "../../check/root.js";
import { locateRules, specOnDisk } from "../../check/rules.js";
import { openSession, type Session } from "../../check/session.js";
import { undecided } from "../../check/verdict.js";
import { withStrict } from "../../core/spec/spec.js";
import { memoryCache } from "../../util/cache/cache.js";
import { UserError } from "../../util/errors.js";
import { exampleCases } from "./examples.js";
import type { LabelledCase } from "./labelled.js";
import { type PairCloneOptions, pairCases } from "./pairs.js";
import { type EvalRun, type Score, scoreAll, scoreCase } from "./score.js";

export interface EvalOptions extends CheckOptions, PairCloneOptions {
  /** A file of pairs. Without it, the spec's examples are run. */
  pairs?: string;
  repeat?: number;
  /** Judge each commit of a pair as an edit, on a cache that the other commit has filled. */
  warm?: boolean;
}

/** Each open case holds its whole scope in memory. */
const CASES_AT_ONCE = 4;

/** Runs labelled cases through the same steps as a check, and scores the verdicts. */
export async function evaluate(options: EvalOptions): Promise<{ score: Score; session: Session }> {
  const { root, cases, settings } = await findCases(options);
  // A measurement always asks the model, unless it is given a cache of its own to resume from.
  const cache = options.cache !== false && options.cacheDir !== undefined;
  const session = await openSession(root, settings, { ...options, cache });
  const limit = pLimit(CASES_AT_ONCE);
  const scores = await Promise.all(
    cases.map((labelled, index) =>
      limit(async () => scoreCase(labelled, await runTrials(labelled, index, session, options))),
    ),
  );
  session.close();
  return { score: scoreAll(scores, session.dispatcher.usage), session };
}

async function findCases(options: EvalOptions) {
  const { pairs, only = [] } = options;
  if (pairs === undefined) {
    if (options.warm) throw new UserError("--warm needs two commits for each case. Name a file of pairs.");
    const project = await openProject(options);
    return { root: project, cases: exampleCases(project, only), settings: project.spec.model };
  }
  const root = await findRoot(options);
  const settings = options.spec === undefined ? {} : (await specOnDisk(locateRules(root, options.spec).spec)).model;
  return { root, cases: pairCases(pairs, only, root.cwd, options), settings };
}

async function runTrials(
  labelled: LabelledCase,
  index: number,
  session: Session,
  options: EvalOptions,
): Promise<EvalRun[]> {
  const { repeat = 1, warm } = options;
  const { judgeConfig, disk, answerFolder } = session;
  const prepare = async (opened: CheckSubject) => {
    const subject = { ...opened, spec: withStrict(opened.spec, options) };
    return { subject, prepared: await prepareChecks(subject, [labelled.invariant], session.cache) };
  };
  const opening = Promise.all([labelled.open().then(prepare), warm ? labelled.openOther?.().then(prepare) : undefined]);
  const sides = await opening.catch((error: unknown) => {
    if (error instanceof UserError) return error;
    throw error;
  });
  if (sides instanceof UserError) return Array.from({ length: repeat }, () => undecided(sides.message));

  const [own, other] = sides;
  const trials = Array.from({ length: repeat }, async (_, trial): Promise<EvalRun[]> => {
    const forTrial: Partial<JudgeConfig> = {
      trial: `trial ${trial} `,
      // Shared, the cache would make a case's requests depend on which other case finished first.
      cache: disk && !answerFolder && !warm ? disk : memoryCache(),
      followsUp: warm === true,
      onState: (_id, state) => judgeConfig?.onState?.(`${index + 1}. ${labelled.name}`, state),
    };
    const config = judgeConfig && { ...judgeConfig, ...forTrial };
    const [first] = other ? await gradeChecks(other.subject, other.prepared, config) : [];
    const problem = first?.grade === "error" ? first.rationale : first?.incomplete;
    if (problem !== undefined)
      return [undecided(`The other commit, which warms the cache, has no verdict. ${problem}`)];
    return gradeChecks(own.subject, own.prepared, config);
  });
  return (await Promise.all(trials)).flat();
}
