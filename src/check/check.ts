import { summarise } from "../core/report/outcome.js";
import type { Report } from "../core/report/report.js";
import type { Snapshot } from "../core/scope/snapshot.js";
import { withStrict } from "../core/spec/spec.js";
import { secretHider } from "../util/masking/mask.js";
import { withLastSketches } from "./baseline-history.js";
import { markInherited, openMergeBase, unchangedSince } from "./changed.js";
import { gradeChecks } from "./grade.js";
import type { ModelInput } from "./model/judge/model-input.js";
import type { CheckOptions } from "./options.js";
import { prepareChecks } from "./prepare.js";
import { beforeChange, openProject, type Project } from "./project.js";
import { skippedResult, withoutKeys } from "./results.js";
import { skipsOf } from "./select.js";
import { openSession, type Session, type SessionOptions } from "./session.js";
import { digestOfInput } from "./shards.js";

/**
 * Checks a repository against its invariants. Whatever cannot be decided is a result with the grade `error`.
 * Rejects with a `UserError` only when the spec or the call is wrong.
 */
export async function check(options: CheckOptions = {}): Promise<Report> {
  return (await checkProject(await openProject(options), options)).report;
}

/** A finished check, with its session, which has details that are not in the report, such as the planned requests. */
export interface CheckRun {
  report: Report;
  session: Session;
  modelInputs: ModelInput[];
}

export async function checkProject(opened: Project, options: SessionOptions): Promise<CheckRun> {
  const skips = skipsOf(opened.spec, options);
  for (const id of opened.followed?.deletedIds ?? []) if (!skips.has(id)) skips.set(id, "deleted");
  const session = await openSession(opened, opened.spec.model, options);
  const spec = { ...withStrict(opened.spec, options), exclude: [...opened.spec.exclude, ...session.ownFiles] };
  const loadOtherSide = async (): Promise<Snapshot> => base?.snapshot ?? beforeChange(opened);
  const baseline = await withLastSketches(opened);
  const project: Project = { ...opened, spec, baseline, env: options.env, loadOtherSide };
  const base = options.changed === undefined ? null : await openMergeBase(project, options.changed, options);

  const ready = await prepareChecks(
    project,
    spec.invariants.filter(({ id }) => !skips.has(id)),
    session.cache,
  );
  const prepared = base ? await (await import("./lost-globs.js")).doubtLostGlobs(base, project, ready) : ready;
  if (base) for (const id of await unchangedSince(base, prepared, session)) skips.set(id, "unchanged");
  const graded = await gradeChecks(
    project,
    prepared.filter(({ task }) => !skips.has(task.invariant.id)),
    session.judgeConfig,
  );
  const marked = base ? await markInherited(base, project, graded, session) : graded;
  const hide = secretHider(options.env ?? process.env);
  const shown = new Map(marked.map((result) => [result.id, withoutKeys(result, hide)]));
  session.close();

  const results = spec.invariants.map(
    (invariant) => shown.get(invariant.id) ?? skippedResult(invariant, skips.get(invariant.id) ?? "not-selected"),
  );
  const rulesFrom = options.rulesFrom === undefined ? null : project.trusted.commit;
  const { shard, only, exactOnly } = options;
  const report: Report = {
    version: 1,
    name: spec.name,
    tree: project.snapshot.tree,
    spec_digest: spec.digest,
    summary: summarise(results),
    results,
    usage: session.dispatcher.usage,
    ...(base && { base: base.commit }),
    ...(spec.strict && { strict: true }),
    ...(rulesFrom && { rules_from: rulesFrom }),
    ...(shard && { shard: { ...shard, input: digestOfInput(project, base?.commit, rulesFrom, only, exactOnly) } }),
  };
  return { report, session, modelInputs: prepared.flatMap(({ modelInput }) => modelInput ?? []) };
}
