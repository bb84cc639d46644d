import { posix } from "node:path";
import { matchGlobs, matchScope, type PathTest } from "../../../core/scope/globs.js";
import { describeUnreadable, type OmittedFile, resolveScope, type SourceFile } from "../../../core/scope/scope.js";
import type { Snapshot } from "../../../core/scope/snapshot.js";
import { digestOf } from "../../../util/digest.js";
import { type Mask, secretMasker } from "../../../util/masking/mask.js";
import { listSome } from "../../../util/text.js";
import { type Task, undecided, type Verdict } from "../../verdict.js";
import { PROMPT_VERSION } from "../prompt/instructions.js";
import type { QuestionInvariant } from "../prompt/question.js";
import { renderInvariant } from "../prompt/render.js";
import { PromptSource } from "../prompt/source.js";
import type { CitationSources } from "../verdict/citation.js";
import { readForModel } from "./generated-files.js";

/** All that a model may be told about one invariant, and all that its answers are checked against. */
export interface ModelInput extends CitationSources {
  subject: QuestionInvariant;
  context: PromptSource[];
  omitted: OmittedFile[];
  /** Digests: of the context, of the rule with its permissions and context, and of the scope's content. */
  contextKey: string;
  ruleKey: string;
  scopeKey: string;
}

export interface ScopeSources {
  snapshot: Snapshot;
  /** Where context files come from. */
  trusted: Snapshot;
  exclude: readonly string[];
  /** The spec and baseline. They quote rules and old violations, which a model would take for code. */
  ruleFiles: readonly string[];
  /** The other side of the change, which decides whether generated code is sent. The default is `trusted`. */
  otherSide?: Snapshot;
  /** Its keys are masked in the source. The default is `process.env`. */
  env?: NodeJS.ProcessEnv;
}

/**
 * Returns a function that builds a task's model input, or an undecided verdict if the task cannot be sent to a model.
 */
export function modelInputBuilder({
  snapshot,
  trusted,
  exclude,
  ruleFiles,
  otherSide = trusted,
  env = process.env,
}: ScopeSources): (task: Task) => ModelInput | Verdict {
  const isExcluded = matchGlobs(exclude);
  const mask = secretMasker(env);
  const known = new Map<string, PromptSource>();
  const sourceOf = (file: SourceFile) => {
    const source = known.get(file.path) ?? new PromptSource(file, mask);
    known.set(file.path, source);
    return source;
  };

  return ({ invariant, scope, permissions }) => {
    const isWithheld = (path: string) =>
      ruleFiles.includes(path) && !invariant.scope.some((glob) => glob.startsWith(posix.dirname(path)));
    const { files, omitted, unreadable } = readForModel(
      snapshot,
      scope.paths.filter((path) => !isWithheld(path)),
      invariant.scope,
      otherSide,
    );
    omitted.push(...scope.paths.filter(isWithheld).map((path) => ({ path, reason: "rules" as const })));
    const refuse = (why: string): Verdict => ({ ...undecided(why), not_sent: omitted });
    if (unreadable.length > 0) return refuse(describeUnreadable(unreadable));
    if (files.length === 0)
      return refuse(
        "Nothing in the scope can be sent to a model. Point the scope at source files, or name the files that were not sent.",
      );
    const context = readContext(trusted, invariant.context, isExcluded, mask);
    if (typeof context === "string") return refuse(context);

    const subject = {
      invariant,
      permissions: permissions.map((one) => one.invariant),
      reportedViolations: [],
      passages: [],
    };
    const sources = files.map(sourceOf);
    const contextKey = digestOfSources(context);
    return {
      subject,
      context,
      omitted,
      sources: new Map(sources.map((source) => [source.path, source])),
      isMissing(path) {
        if (/^(\/|\.\.(\/|$))/.test(path) || isExcluded(path) || !matchScope(invariant.scope)(path)) return false;
        const real = snapshot.realPath(path.replace(/\/$/, ""));
        return real !== null && snapshot.pathsAt(real).length === 0;
      },
      contextKey,
      ruleKey: digestOf(PROMPT_VERSION, renderInvariant(subject), contextKey),
      scopeKey: digestOf(digestOfSources(sources), omitted),
    };
  };
}

function readContext(
  trusted: Snapshot,
  globs: readonly string[],
  isExcluded: PathTest,
  mask: Mask,
): PromptSource[] | string {
  if (globs.length === 0) return [];
  const { paths, emptyGlobs } = resolveScope(trusted, globs, []);
  if (emptyGlobs.length > 0) return `The context ${listSome(emptyGlobs)} matches no file. Correct or remove it.`;
  // An excluded file is used as context only if it is named exactly, not through a glob. That allows notes that are not
  // judged.
  const wanted = paths.filter((path) => globs.includes(path) || !isExcluded(path));
  if (wanted.length === 0) return `All of the context is excluded. Name each file in "context", or change "exclude".`;
  const { files, omitted, unreadable } = readForModel(trusted, wanted, globs);
  const [bad] = unreadable;
  if (bad) return `The context file ${bad.path} ${bad.problem}. Fix it, or remove it from "context".`;
  // A folder of notes may contain images, which are skipped. A file that the spec names exactly must be sendable.
  const named = omitted.find(({ path }) => globs.includes(path) || files.length === 0);
  if (named) return `The context file ${named.path} cannot be sent (${named.reason}). Remove it from "context".`;
  return files.map((file) => new PromptSource(file, mask));
}

function digestOfSources(sources: readonly PromptSource[]): string {
  return digestOf(sources.map(({ path, digest }) => [path, digest]));
}
