// What a proposal must get through before it may replace a model's judgement.
import picomatch from "picomatch";
import validate from "#validators/proposal";
import { readAs } from "../author/ask.js";
import { tomlLines } from "../author/toml.js";
import { InvalidFileError } from "../base/errors.js";
import { shorten } from "../base/words.js";
import { grade } from "../check/grade.js";
import { survey } from "../check/survey.js";
import type { Result } from "../report/report.js";
import { includesOf, matchGlob } from "../scope/globs.js";
import { parseSpec } from "../spec/load.js";
import type { Check } from "../spec/spec.js";
import type { Task } from "../verdict/verdict.js";
import { type Ground, type TriedExample, tryExamples } from "./examples.js";
import { type Clause, checkOf, type Proposal, RULE_KEYS } from "./proposal.js";

export interface Trial {
  /** `judgement`: the model itself says that no check decides all of it. `refused`: its check did not hold up. */
  status: "compiled" | "judgement" | "refused";
  reason: string;
  clauses: Clause[];
  problems: string[];
  check?: Check;
  examples: TriedExample[];
  /** The check's result on the repository. */
  result?: Result;
}

export async function tryAnswer(answer: string, ground: Ground): Promise<Trial> {
  const proposal = readAs<Proposal>(answer, validate);
  if (typeof proposal === "string") {
    return { status: "refused", reason: "", clauses: [], problems: [proposal], examples: [] };
  }
  const stated = { reason: proposal.reason, clauses: proposal.clauses, examples: [] };
  const unhonoured = proposal.permissions.filter(({ effect }) => effect === "not_honoured").map(({ id }) => id);
  const isWhole = proposal.coverage === "whole" && proposal.clauses.every((one) => one.decided_by !== "judgement");
  if (!isWhole || unhonoured.length > 0) {
    const mend = "If it is about imports, give it an [invariant.check] with allow_imports, and compile again.";
    const problems = unhonoured.map((id) => `a check would reject what the permission ${id} allows. ${mend}`);
    return { ...stated, status: "judgement", problems };
  }

  const check = await asLoaded(checkOf(proposal));
  if (Array.isArray(check)) return { ...stated, status: "refused", problems: check };
  const { examples, problems: ofExamples } = await tryExamples(proposal, check, ground);
  const result = await runOnRepository(check, ground);
  const trouble = result.grade === "error" ? result.rationale : result.incomplete;
  const problems = [
    ...unaccounted(proposal, check, ground.task),
    ...guessedGlobs(check, ground),
    ...ofExamples,
    ...(trouble ? [`the check cannot decide the repository: ${trouble}`] : []),
  ];
  return { ...stated, status: problems.length > 0 ? "refused" : "compiled", problems, check, examples, result };
}

/** The check as the spec loader would read it back, or the loader's complaints. */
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

function unaccounted({ clauses, permissions }: Proposal, check: Check, task: Task): string[] {
  const mismatches = RULE_KEYS.flatMap((key) => {
    const clause = clauses.find(({ decided_by }) => decided_by === key)?.clause;
    if (key in check) return clause ? [] : [`no clause asks for ${key}, so the check says more than the statement`];
    return clause ? [`"${shorten(clause, 80)}" is left to ${key}, which the check does not set`] : [];
  });
  const passedOver = task.permissions
    .map(({ invariant }) => invariant.id)
    .filter((id) => !permissions.some((one) => one.id === id));
  return [...mismatches, ...passedOver.map((id) => `the answer does not say what becomes of the permission ${id}`)];
}

/** A model's own examples agree with a folder that it made up, and the check would then pass for ever. */
function guessedGlobs(check: Check, { subject, task: { invariant } }: Ground): string[] {
  const wording = `${invariant.statement} ${invariant.hint ?? ""}`;
  const isNamed = (base: string) => base !== "" && wording.includes(base);
  return includesOf(check.forbid_imports ?? [])
    .filter((glob) => !subject.snapshot.paths.some(matchGlob(glob)) && !isNamed(picomatch.scan(glob).base))
    .map((glob) => `${glob} in forbid_imports matches no file, and the statement does not name it`);
}

async function runOnRepository(check: Check, { subject, task, cache }: Ground): Promise<Result> {
  const [result] = await grade(subject, await survey(subject, [{ ...task.invariant, check }], cache), null);
  if (!result) throw new Error("A check gave no result");
  return result;
}
