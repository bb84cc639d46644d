import { BackendError } from "../../../adapters/models/backend.js";
import { NotSentError } from "../../../adapters/models/not-sent.js";
import type { Finding } from "../../../core/report/report.js";
import { listSome } from "../../../util/text.js";
import type { Question, QuestionInvariant } from "../prompt/question.js";
import { renderPrompt, renderRepair } from "../prompt/render.js";
import { answerSchema } from "../prompt/schema.js";
import { readAnswer } from "../verdict/answer.js";
import { inOrder, unverified, type Verified, verifyResult } from "../verdict/verify.js";
import type { ModelInput } from "./model-input.js";
import type { Voter } from "./voter.js";

/** What a reader made of one invariant. Every finding in it has been verified. */
export interface VerifiedAnswer {
  violations: Finding[];
  passages: Finding[];
  rationale: string;
  /** Why this is not the whole truth. A reading with a flaw never passes and is never cached. */
  flaw?: string;
  /** The flaw is only that a request is still to be sent. */
  isWaiting?: boolean;
}

/** An invariant in a request, with whatever earlier readings reported about it. */
export interface AskedInvariant extends Partial<Pick<QuestionInvariant, "claims" | "passages">> {
  brief: ModelInput;
}

/** More invariants than this in one request get less attention each, and risk a cut-off answer. */
const MOST_SUBJECTS = 12;

export function inBatches<T>(items: readonly T[]): T[][] {
  const batches = Math.ceil(items.length / MOST_SUBJECTS);
  return Array.from({ length: batches }, (_, index) => items.slice(index * MOST_SUBJECTS, (index + 1) * MOST_SUBJECTS));
}

/** Asks one question, verifies the answer, and asks once more if that needs repair. All share their context. */
export async function askAndVerify<T extends AskedInvariant>(
  reader: Voter,
  asked: readonly T[],
  shown: Pick<Question, "stage" | "excerpts" | "listing">,
): Promise<[T, VerifiedAnswer][]> {
  const subjects = asked.map(({ brief, claims = [], passages = [] }) => ({ ...brief.subject, claims, passages }));
  const question = { ...shown, subjects, context: asked[0]?.brief.context ?? [] };
  const ids = subjects.map(({ invariant }) => invariant.id);
  const files = shown.stage === "explore" ? [...(asked[0]?.brief.sources.values() ?? [])] : undefined;
  const request = { prompt: renderPrompt(question), schema: answerSchema(question), sample: reader.sample, files };
  const about = { ids, files: files?.length ?? new Set(shown.excerpts.map(({ source }) => source)).size };

  const verifier = (answer: string) => {
    const resultFor = readAnswer(answer, ids);
    return ({ brief, claims = [] }: T, earlier?: Verified): Verified => {
      const result = resultFor(brief.subject.invariant.id);
      if (typeof result === "string") return earlier ?? unverified(result);
      return verifyResult(result, { facts: brief, shown: shown.excerpts, claims, earlier });
    };
  };

  const answer = await reader.dispatcher.send(reader.backend, request, { ...about, stage: shown.stage });
  if (answer instanceof BackendError) return asked.map((one) => [one, unanswered(answer)]);
  const verify = verifier(answer);
  const first = asked.map((one): [T, Verified] => [one, verify(one)]);
  const problems = first.flatMap(([{ brief }, verified]) =>
    verified.problems.map((problem) => `${brief.subject.invariant.id}: ${problem}`),
  );
  if (problems.length === 0) return first.map(([one, verified]) => [one, readingOf(verified)]);

  const repair = { ...request, prompt: renderRepair(request.prompt, answer, problems) };
  const repaired = await reader.dispatcher.send(reader.backend, repair, { ...about, stage: "repair" });
  const verifyAgain = repaired instanceof BackendError ? repaired : verifier(repaired);
  return first.map(([one, verified]) => {
    if (verified.problems.length === 0) return [one, readingOf(verified)];
    return [
      one,
      verifyAgain instanceof BackendError ? readingOf(verified, verifyAgain) : readingOf(verifyAgain(one, verified)),
    ];
  });
}

function readingOf(
  { violations, upheld, passages, rationale, problems }: Verified,
  failure?: BackendError,
): VerifiedAnswer {
  const reading = { violations: inOrder([...violations, ...upheld]), passages, rationale };
  // Without the repair, earlier violations that the answer passed over have not been ruled on.
  if (failure) {
    return {
      ...unanswered(failure),
      violations,
      passages,
      rationale,
      flaw: `The model's answer needs repair: ${listSome(problems, 3)}. ${failure.message}`,
    };
  }
  if (problems.length === 0) return reading;
  return {
    ...reading,
    flaw: `The model's answer did not hold up, even after a repair request: ${listSome(problems, 3)}.`,
  };
}

function unanswered(failure: BackendError): VerifiedAnswer {
  return {
    violations: [],
    passages: [],
    rationale: "",
    flaw: failure.message,
    isWaiting: failure instanceof NotSentError,
  };
}
