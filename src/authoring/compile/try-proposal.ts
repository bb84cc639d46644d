// What a proposal must get through before it may replace a model's judgement.
import picomatch from "picomatch";
import validate from "#validators/proposal";
import { gradeChecks } from "../../check/grade.js";
import { stringsOf } from "../../check/imports/manifest-values.js";
import { prepareChecks } from "../../check/prepare.js";
import type { Task } from "../../check/verdict.js";
import type { Result } from "../../core/report/report.js";
import { includesOf, matchGlob } from "../../core/scope/globs.js";
import { checkKey, RULE_KEYS } from "../../core/spec/check-keys.js";
import { parseSpec } from "../../core/spec/load.js";
import type { Check } from "../../core/spec/spec.js";
import { InvalidFileError } from "../../util/errors.js";
import { shorten } from "../../util/text.js";
import { readAs } from "../ask-model.js";
import { tomlLines } from "../write-toml.js";
import { type CompileContext, type TriedExample, tryExamples } from "./examples.js";
import { type Clause, checkOf, type ProposedCheck } from "./proposal.js";

export interface ProposalResult {
  /** `judgement`: the model itself says that no check decides all of it. `refused`: its check failed a trial. */
  status: "compiled" | "judgement" | "refused";
  reason: string;
  clauses: Clause[];
  problems: string[];
  check?: Check;
  examples: TriedExample[];
  /** The check's result on the repository. */
  result?: Result;
}

export async function tryAnswer(answer: string, context: CompileContext): Promise<ProposalResult> {
  const proposal = readAs<ProposedCheck>(answer, validate);
  if (typeof proposal === "string") {
    return { status: "refused", reason: "", clauses: [], problems: [proposal], examples: [] };
  }
  const stated = { reason: proposal.reason, clauses: proposal.clauses, examples: [] };
  const unhonoured = proposal.permissions.filter(({ effect }) => effect === "not_honoured").map(({ id }) => id);
  const isWhole = proposal.coverage === "whole" && proposal.clauses.every((one) => one.decided_by !== "judgement");
  if (!isWhole || unhonoured.length > 0) {
    const advice = "If it is about imports, give it an [invariant.check] with allow_imports, and compile again.";
    const problems = unhonoured.map((id) => `a check would reject what the permission ${id} allows. ${advice}`);
    return { ...stated, status: "judgement", problems };
  }

  const check = await asLoaded(checkOf(proposal));
  if (Array.isArray(check)) return { ...stated, status: "refused", problems: check };
  const { examples, problems: ofExamples } = await tryExamples(proposal, check, context);
  const result = await runOnRepository(check, context);
  const failure = result.grade === "error" ? result.rationale : result.incomplete;
  const problems = [
    ...clauseMismatches(proposal, check, context.task),
    ...guessedGlobs(check, context),
    ...ofExamples,
    ...(failure ? [`the check cannot decide the repository: ${failure}`] : []),
  ];
  return { ...stated, status: problems.length > 0 ? "refused" : "compiled", problems, check, examples, result };
}

/** The check as the spec loader would read it back, or the loader's errors. */
async function asLoaded(check: Check): Promise<Check | string[]> {
  const head = ["version = 1", "[[invariant]]", ...tomlLines({ id: "A", kind: "must", statement: "A" })];
  try {
    const spec = await parseSpec([...head, "[invariant.check]", ...tomlLines(check)].join("\n"), "proposal");
    return spec.invariants[0]?.check ?? {};
  } catch (error) {
    if (!(error instanceof InvalidFileError)) throw error;
    return error.problems.map(({ message }) => `the check is not valid: ${message}`);
  }
}

function clauseMismatches({ clauses, permissions }: ProposedCheck, check: Check, task: Task): string[] {
  const mismatches = RULE_KEYS.flatMap((key) => {
    const clause = clauses.find(({ decided_by }) => decided_by === key)?.clause;
    if (key in check) return clause ? [] : [`no clause asks for ${key}, so the check says more than the statement`];
    return clause ? [`"${shorten(clause, 80)}" is left to ${key}, which the check does not set`] : [];
  });
  const unmentioned = task.permissions
    .map(({ invariant }) => invariant.id)
    .filter((id) => !permissions.some((one) => one.id === id));
  return [...mismatches, ...unmentioned.map((id) => `the answer does not say what becomes of the permission ${id}`)];
}

/** A model's own examples agree with a folder that it made up, and the check would then pass for ever. */
function guessedGlobs(check: Check, { subject, task: { invariant } }: CompileContext): string[] {
  const wording = `${invariant.statement} ${invariant.hint ?? ""}`;
  const isNamed = (base: string) => base !== "" && wording.includes(base);
  return RULE_KEYS.filter((key) => checkKey(key).mustMatchFiles).flatMap((key) =>
    includesOf(stringsOf(check[key]))
      .filter((glob) => !subject.snapshot.paths.some(matchGlob(glob)) && !isNamed(picomatch.scan(glob).base))
      .map((glob) => `${glob} in ${key} matches no file, and the statement does not name it`),
  );
}

async function runOnRepository(check: Check, { subject, task, cache }: CompileContext): Promise<Result> {
  const [result] = await gradeChecks(
    subject,
    await prepareChecks(subject, [{ ...task.invariant, check }], cache),
    null,
  );
  if (!result) throw new Error("A check gave no result");
  return result;
}
