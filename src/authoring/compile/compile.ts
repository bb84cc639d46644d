import { BackendError } from "../../adapters/models/backend.js";
import { ImportGraph } from "../../check/imports/graph.js";
import { isUnsupportedSource, listLanguages } from "../../check/imports/languages.js";
import { type ModelInput, modelInputBuilder } from "../../check/model/judge/model-input.js";
import type { CheckOptions } from "../../check/options.js";
import { openProject, type Project } from "../../check/project.js";
import { deciderOf } from "../../check/results.js";
import { findInvariants } from "../../check/select.js";
import { openSession, type Session } from "../../check/session.js";
import { taskBuilder } from "../../check/tasks.js";
import type { Task } from "../../check/verdict.js";
import { resolveScope } from "../../core/scope/scope.js";
import type { Invariant, Spec } from "../../core/spec/spec.js";
import { memoryCache } from "../../util/cache/cache.js";
import { digestOf } from "../../util/digest.js";
import { UserError } from "../../util/errors.js";
import { listSome } from "../../util/text.js";
import { askWithRepair, NO_MODEL } from "../ask-model.js";
import { COMPILE_VERSION, renderCompilePrompt } from "./prompt.js";
import { PROPOSAL_SCHEMA } from "./proposal.js";
import { type ProposalResult, tryAnswer } from "./try-proposal.js";
import { writeChecks } from "./write.js";

export interface CompileOptions extends CheckOptions {
  /** The invariants to compile. The default is all that a model judges. */
  ids?: readonly string[];
  /** Add the accepted checks to the spec. */
  write?: boolean;
  /** Ask the model again instead of reusing a cached proposal. */
  fresh?: boolean;
}

export interface CompiledInvariant extends Omit<ProposalResult, "status"> {
  id: string;
  statement: string;
  /** `unfit`: no check can read this scope, so no model was asked. `error`: there is no answer. */
  status: ProposalResult["status"] | "unfit" | "error";
  cached: boolean;
}

export interface Compilation {
  results: CompiledInvariant[];
  /** The spec, if checks were added to it. */
  written: string | null;
  session: Session;
}

/** Has a model propose a check for each English invariant, and tries each on examples and on the repository. */
export async function compile(options: CompileOptions): Promise<Compilation> {
  const opened = await openProject(options);
  const chosen = choose(opened.spec, options.ids ?? []);
  const session = await openSession(opened, { ...opened.spec.model, confirm: undefined }, options);
  const spec = { ...opened.spec, exclude: [...opened.spec.exclude, ...session.ownFiles] };
  const project = { ...opened, spec, env: options.env };
  const results = await Promise.all(chosen.map(taskBuilder(project)).map(compiler(project, session, options)));
  session.close();

  const checks = results.flatMap(({ id, status, check }) => (status === "compiled" && check ? [{ id, check }] : []));
  const isWriting = options.write === true && checks.length > 0;
  if (isWriting) await writeChecks(project.files.spec, project.spec.digest, checks);
  return { results, written: isWriting ? project.files.spec.name : null, session };
}

function choose(spec: Spec, ids: readonly string[]): Invariant[] {
  if (ids.length === 0) return spec.invariants.filter((invariant) => deciderOf(invariant) === "model");
  const named = findInvariants(spec, ids);
  for (const { id, kind, check } of named) {
    if (kind === "allowed") throw new UserError(`${id} is a permission, which costs nothing. Name a "must".`);
    if (check) throw new UserError(`${id} already has a check. To compile it again, remove that table first.`);
  }
  return spec.invariants.filter((invariant) => named.includes(invariant));
}

function compiler(project: Project, { judgeConfig, cache, answerFolder }: Session, { write, fresh }: CompileOptions) {
  const { snapshot, spec, root } = project;
  const graph = new ImportGraph(snapshot, cache, spec.aliases);
  const inputOf = modelInputBuilder({ ...project, exclude: spec.exclude });
  // It is unknown who wrote the answers in an answer folder, so they are not put in the shared cache.
  const proposalCache = answerFolder ? memoryCache() : cache;

  const propose = async (task: Task, input: ModelInput): Promise<Partial<CompiledInvariant>> => {
    const tryOut = (answer: string) => tryAnswer(answer, { subject: project, task, cache });
    // The code is no part of this key: an edit between looking and writing must not bring another proposal.
    const rule = [task.invariant, task.permissions.map(({ invariant }) => invariant), input.contextKey];
    const shownKey = digestOf("shown", COMPILE_VERSION, root, rule);
    const shown = write && !fresh ? proposalCache.get<string>(shownKey) : undefined;
    if (shown !== undefined) return { ...(await tryOut(shown)), cached: true };
    if (!judgeConfig) return { status: "error", reason: NO_MODEL };

    const answerKey = digestOf(shownKey, judgeConfig.backend.identity);
    const earlier = fresh ? undefined : proposalCache.get<string>(answerKey);
    const retried = earlier === undefined ? undefined : await tryOut(earlier);
    if (retried && retried.status !== "refused") {
      proposalCache.set(shownKey, earlier);
      return { ...retried, cached: true };
    }
    const paths = graph.sourcesAmong(resolveScope(snapshot, [], spec.exclude).paths);
    judgeConfig.onState?.(task.invariant.id, "deciding");
    const asked = await askWithRepair(judgeConfig, {
      label: task.invariant.id,
      prompt: renderCompilePrompt({ input, paths, edges: graph.edgesOf(task.scope.paths) }),
      schema: PROPOSAL_SCHEMA,
      async evaluate(answer) {
        const outcome = await tryOut(answer);
        // "It needs judgement" is final. Asking again would press the model to claim more than it can check.
        return { outcome, repairs: outcome.status === "refused" ? outcome.problems : [] };
      },
    });
    const isCompiled = !(asked instanceof BackendError) && asked.outcome.status === "compiled";
    judgeConfig.onState?.(task.invariant.id, isCompiled ? "pass" : "skipped");
    if (asked instanceof BackendError) return { status: "error", reason: asked.message };
    for (const key of [answerKey, shownKey]) proposalCache.set(key, asked.answer);
    return asked.outcome;
  };

  return async (task: Task): Promise<CompiledInvariant> => {
    const { id, statement } = task.invariant;
    const blank = { id, statement, reason: "", clauses: [], problems: [], examples: [], cached: false };
    const unfitReason = unfitReasonOf(task, graph);
    if (unfitReason) return { ...blank, status: "unfit", reason: unfitReason };
    const input = inputOf(task);
    if ("grade" in input) return { ...blank, status: "error", reason: input.rationale };
    return { ...blank, status: "error", ...(await propose(task, input)) };
  };
}

/** A model reads every language. A check that skipped some of the scope's code would cover only part of the rule. */
function unfitReasonOf({ scope: { paths } }: Task, graph: ImportGraph): string | null {
  if (paths.length === 0) return "The scope matches no file, so there is nothing to try a check on.";
  if (graph.sourcesAmong(paths).length === 0) return `The scope has no ${listLanguages("or")} file.`;
  const others = paths.filter(isUnsupportedSource);
  if (others.length === 0) return null;
  return `A check would not read ${listSome(others, 3)}. If the rule is not about such files, take them out of the scope.`;
}
