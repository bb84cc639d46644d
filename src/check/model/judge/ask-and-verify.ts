import { BackendError } from "../../../adapters/models/backend.js";
import { NotSentError } from "../../../adapters/models/not-sent.js";
import type { Finding } from "../../../core/report/report.js";
import { isRecord } from "../../../util/collections.js";
import { tryJson } from "../../../util/json.js";
import { listSome } from "../../../util/text.js";
import { CODE_KEYS, problemWithCodes, withoutCodes } from "../prompt/codes.js";
import type { Question, QuestionInvariant } from "../prompt/question.js";
import { renderQuestion, renderRepair } from "../prompt/render.js";
import { readAnswer } from "../verdict/answer.js";
import { claimsIn } from "../verdict/claims.js";
import { withRepair } from "../verdict/repair.js";
import { sortedUnique, unverified, type Verification, verifyResult } from "../verdict/verify.js";
import type { ModelInput } from "./model-input.js";
import type { Voter } from "./voter.js";

/** A model's answer about one invariant, after any repair request. Every finding in it has been verified. */
export interface VerifiedAnswer {
  violations: Finding[];
  /** The evidence for a pass. */
  support: Finding[];
  /** What it quotes for a later request. */
  passages: Finding[];
  rationale: string;
  /** Why findings may be missing. An incomplete answer never passes and is never cached. */
  incomplete?: string;
  /** Whether it is incomplete only because a request has not been sent yet. */
  isWaiting?: boolean;
  /** For a follow-up: whether the full request has to be sent after all. */
  needsMore?: boolean;
}

/** An invariant in a request, with whatever earlier requests reported about it. */
export interface AskedInvariant extends Partial<Omit<QuestionInvariant, "invariant" | "permissions">> {
  modelInput: ModelInput;
}

export type Shown = Pick<Question, "stage" | "excerpts" | "listing" | "changes" | "wantsPassages">;

/** More invariants than this in one request get less attention each, and risk a cut-off answer. */
const MOST_INVARIANTS = 12;

const IF_TRUNCATED =
  "If the server truncated the prompt, raise its context window (for Ollama, OLLAMA_CONTEXT_LENGTH), or lower --budget.";
const IF_WITHDRAWN = "Check that code yourself, and ask again: run the check again, or correct the file in --answers.";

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
  shown: Shown,
): Promise<[T, VerifiedAnswer][]> {
  const { stage } = shown;
  const { strict, numbersEveryLine } = voter;
  const subjects = asked.map(({ modelInput, reportedViolations = [], passages = [], dropped }) => ({
    ...modelInput.subject,
    reportedViolations,
    passages,
    dropped,
  }));
  const context = asked[0]?.modelInput.context ?? [];
  const { prompt, schema, codes } = renderQuestion({ ...shown, subjects, context, numbersEveryLine });
  const ids = subjects.map(({ invariant }) => invariant.id);
  const files = stage === "explore" ? [...(asked[0]?.modelInput.sources.values() ?? [])] : undefined;
  const request = { prompt, schema, optionalKeys: strict ? [] : CODE_KEYS, sample: voter.sample, files };
  const about = { ids, files: files?.length ?? new Set(shown.excerpts.map(({ source }) => source)).size };

  const read = (reply: string, needsCodes: boolean) => {
    const data = tryJson(reply);
    const codesProblem = isRecord(data) ? problemWithCodes(data, codes, needsCodes) : null;
    const resultFor = readAnswer(data, ids);
    const verify = ({ modelInput, reportedViolations = [] }: T): Verification => {
      const { id } = modelInput.subject.invariant;
      const result = codesProblem ?? resultFor(id);
      if (typeof result === "string")
        return unverified(result, stage === "blame" ? [] : claimsIn(reply, data, id, ids));
      return verifyResult(result, { stage, citable: modelInput, shown: shown.excerpts, reportedViolations, strict });
    };
    return { verify, mayBeTruncated: codesProblem !== null };
  };

  const reply = await voter.dispatcher.send(voter.backend, request, { ...about, stage });
  if (reply instanceof BackendError) return asked.map((one) => [one, unanswered(reply)]);
  const { verify, mayBeTruncated } = read(reply, strict);
  const first = asked.map((one): [T, Verification] => [one, verify(one)]);
  const problems = first.flatMap(([{ modelInput }, verified]) =>
    verified.problems.map((problem) => `${modelInput.subject.invariant.id}: ${problem}`),
  );
  if (problems.length === 0) return first.map(([one, verified]) => [one, toVerifiedAnswer(verified)]);

  const repair = { ...request, prompt: renderRepair(prompt, withoutCodes(reply, codes), problems) };
  const repaired = await voter.dispatcher.send(voter.backend, repair, { ...about, stage: "repair" });
  if (repaired instanceof BackendError) return first.map(([one, verified]) => [one, unrepaired(verified, repaired)]);
  // Once the codes were wrong, leaving them out is no repair.
  const second = read(repaired, strict || mayBeTruncated);
  return first.map(([one, verified]) => {
    const again = second.verify(one);
    // A valid result is kept, unless the repair of another invariant has turned up a violation of this one.
    const isKept = verified.problems.length === 0 && (verified.grade === "fail" || again.violations.length === 0);
    if (isKept) return [one, toVerifiedAnswer(verified)];
    const advice = second.mayBeTruncated ? IF_TRUNCATED : verified.unproven.length > 0 ? IF_WITHDRAWN : "";
    return [one, toVerifiedAnswer(withRepair(verified, again, one.modelInput), advice)];
  });
}

function toVerifiedAnswer(verification: Verification, advice = ""): VerifiedAnswer {
  const { violations, uncleared, support, passages, rationale, needsMore, problems } = verification;
  const answer = { violations: sortedUnique([...violations, ...uncleared]), support, passages, rationale };
  if (problems.length === 0) return { ...answer, ...(needsMore && { needsMore }) };
  const why = `The model's answer could not be verified, even after a repair request: ${listSome(problems, 3)}.`;
  return { ...answer, incomplete: `${why} ${advice}`.trim() };
}

function unrepaired(verification: Verification, failure: BackendError): VerifiedAnswer {
  const { violations, passages, rationale, problems } = verification;
  if (problems.length === 0) return toVerifiedAnswer(verification);
  // Without the repair, earlier violations that the answer did not mention are neither confirmed nor cleared.
  const incomplete = `The model's answer needs repair: ${listSome(problems, 3)}. ${failure.message}`;
  return { ...unanswered(failure), violations, passages, rationale, incomplete };
}

function unanswered(failure: BackendError): VerifiedAnswer {
  return { ...NO_ANSWER, incomplete: failure.message, isWaiting: failure instanceof NotSentError };
}

export const NO_ANSWER: VerifiedAnswer = { violations: [], support: [], passages: [], rationale: "" };
