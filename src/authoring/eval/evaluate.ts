import pLimit from "p-limit";
import { gradeChecks } from "../../check/grade.js";
import type { CheckOptions } from "../../check/options.js";
import { prepareChecks } from "../../check/prepare.js";
import { openProject } from "../../check/project.js";
import { findRoot } from "../../check/root.js";
import { locateRules, specOnDisk } from "../../check/rules.js";
import { openSession, type Session } from "../../check/session.js";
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
  const { repeat = 1 } = options;
  const opened = await labelled.open().catch((error: unknown) => {
    if (error instanceof UserError) return error;
    throw error;
  });
  if (opened instanceof UserError) {
    return Array.from({ length: repeat }, () => ({ grade: "error", rationale: opened.message, findings: [] }));
  }
  const subject = { ...opened, spec: withStrict(opened.spec, options) };
  const prepared = await prepareChecks(subject, [labelled.invariant], session.cache);
  const { judgeConfig, disk, answerFolder } = session;
  const trials = Array.from({ length: repeat }, (_, trial) => {
    const own: Partial<NonNullable<typeof judgeConfig>> = {
      trial: `trial ${trial} `,
      // Shared, the cache would make a case's requests depend on which other case finished first.
      cache: disk && !answerFolder ? disk : memoryCache(),
      onState: (_id, state) => judgeConfig?.onState?.(`${index + 1}. ${labelled.name}`, state),
    };
    return gradeChecks(subject, prepared, judgeConfig && { ...judgeConfig, ...own });
  });
  return (await Promise.all(trials)).flat();
}
