import { BackendError } from "../../../adapters/models/backend.js";
import { NotSentError } from "../../../adapters/models/not-sent.js";
import type { Finding } from "../../../core/report/report.js";
import { listSome } from "../../../util/text.js";
import type { Question, QuestionInvariant } from "../prompt/question.js";
import { renderPrompt, renderRepair } from "../prompt/render.js";
import { answerSchema } from "../prompt/schema.js";
import { readAnswer } from "../verdict/answer.js";
import { sortedUnique, unverified, type Verification, verifyResult } from "../verdict/verify.js";
import type { ModelInput } from "./model-input.js";
import type { Voter } from "./voter.js";

/** A model's answer about one invariant, after any repair request. Every finding in it has been verified. */
export interface VerifiedAnswer {
  violations: Finding[];
  passages: Finding[];
  rationale: string;
  /** Why findings may be missing. An incomplete answer never passes and is never cached. */
  incomplete?: string;
  /** Whether it is incomplete only because a request has not been sent yet. */
  isWaiting?: boolean;
}

/** An invariant in a request, with whatever earlier requests reported about it. */
export interface AskedInvariant extends Partial<Pick<QuestionInvariant, "reportedViolations" | "passages">> {
  modelInput: ModelInput;
}

/** More invariants than this in one request get less attention each, and risk a cut-off answer. */
const MOST_INVARIANTS = 12;

export function inBatches<T>(items: readonly T[]): T[][] {
  const batches = Math.ceil(items.length / MOST_INVARIANTS);
  return Array.from({ length: batches }, (_, index) =>
    items.slice(index * MOST_INVARIANTS, (index + 1) * MOST_INVARIANTS),
  );
}

/**
 * Asks one question, verifies the answer, and asks once more if that needs repair. The invariants must have the same
 * context files.
 */
export async function askAndVerify<T extends AskedInvariant>(
  voter: Voter,
  asked: readonly T[],
  shown: Pick<Question, "stage" | "excerpts" | "listing">,
): Promise<[T, VerifiedAnswer][]> {
  const subjects = asked.map(({ modelInput, reportedViolations = [], passages = [] }) => ({
    ...modelInput.subject,
    reportedViolations,
    passages,
  }));
  const question = { ...shown, subjects, context: asked[0]?.modelInput.context ?? [] };
  const ids = subjects.map(({ invariant }) => invariant.id);
  const files = shown.stage === "explore" ? [...(asked[0]?.modelInput.sources.values() ?? [])] : undefined;
  const request = { prompt: renderPrompt(question), schema: answerSchema(question), sample: voter.sample, files };
  const about = { ids, files: files?.length ?? new Set(shown.excerpts.map(({ source }) => source)).size };

  const verifier = (reply: string) => {
    const resultFor = readAnswer(reply, ids);
    return ({ modelInput, reportedViolations = [] }: T, earlier?: Verification): Verification => {
      const result = resultFor(modelInput.subject.invariant.id);
      if (typeof result === "string") return earlier ?? unverified(result);
      return verifyResult(result, { citable: modelInput, shown: shown.excerpts, reportedViolations, earlier });
    };
  };

  const reply = await voter.dispatcher.send(voter.backend, request, { ...about, stage: shown.stage });
  if (reply instanceof BackendError) return asked.map((one) => [one, unanswered(reply)]);
  const verify = verifier(reply);
  const first = asked.map((one): [T, Verification] => [one, verify(one)]);
  const problems = first.flatMap(([{ modelInput }, verified]) =>
    verified.problems.map((problem) => `${modelInput.subject.invariant.id}: ${problem}`),
  );
  if (problems.length === 0) return first.map(([one, verified]) => [one, toVerifiedAnswer(verified)]);

  const repair = { ...request, prompt: renderRepair(request.prompt, reply, problems) };
  const repaired = await voter.dispatcher.send(voter.backend, repair, { ...about, stage: "repair" });
  const verifyAgain = repaired instanceof BackendError ? repaired : verifier(repaired);
  return first.map(([one, verified]) => {
    if (verified.problems.length === 0) return [one, toVerifiedAnswer(verified)];
    return [
      one,
      verifyAgain instanceof BackendError
        ? toVerifiedAnswer(verified, verifyAgain)
        : toVerifiedAnswer(verifyAgain(one, verified)),
    ];
  });
}

function toVerifiedAnswer(
  { violations, uncleared, passages, rationale, problems }: Verification,
  failure?: BackendError,
): VerifiedAnswer {
  const answer = { violations: sortedUnique([...violations, ...uncleared]), passages, rationale };
  // Without the repair, earlier violations that the answer did not mention are neither confirmed nor cleared.
  if (failure) {
    return {
      ...unanswered(failure),
      violations,
      passages,
      rationale,
      incomplete: `The model's answer needs repair: ${listSome(problems, 3)}. ${failure.message}`,
    };
  }
  if (problems.length === 0) return answer;
  return {
    ...answer,
    incomplete: `The model's answer could not be verified, even after a repair request: ${listSome(problems, 3)}.`,
  };
}

function unanswered(failure: BackendError): VerifiedAnswer {
  return {
    violations: [],
    passages: [],
    rationale: "",
    incomplete: failure.message,
    isWaiting: failure instanceof NotSentError,
  };
}
