// A scope over the budget is read in parts. A last request decides from the violations and passages found in them.

import type { Finding } from "../../../core/report/report.js";
import { count, formatBytes } from "../../../util/text.js";
import { cutIntoPieces, type Excerpt, packIntoParts, weightOfExcerpt } from "../prompt/excerpt.js";
import type { PromptSource } from "../prompt/source.js";
import { windowsAround } from "../prompt/windows.js";
import { sortedUnique } from "../verdict/verify.js";
import type { VerifiedAnswer } from "./ask-and-verify.js";
import { decideFromParts } from "./decide.js";
import { buildDecisionInput, type DecisionInput } from "./decision-input.js";
import { failedJudgement, type Judgement } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import { readPieces } from "./parts.js";
import { roomFor, type Voter } from "./voter.js";

/** A file or a function up to this size is never cut, since a fragment is harder to judge. */
const LARGEST_PIECE_BYTES = 8000;
/** The unit of caching in a larger file: about this much is sent again after an edit. */
const PIECE_BYTES = 2000;

export async function judgeInParts(
  voter: Voter,
  modelInputs: readonly ModelInput[],
  onRead: () => void,
): Promise<Map<ModelInput, Judgement>> {
  const judgements = new Map<ModelInput, Judgement>();
  const piecesOf = new Map<ModelInput, Excerpt[]>();
  const cut = cutter(Math.min(LARGEST_PIECE_BYTES, voter.budget / 8));
  for (const modelInput of modelInputs) {
    const room = roomFor(voter, modelInput);
    const pieces = [...modelInput.sources.values()].flatMap(cut);
    const huge = pieces.find((piece) => weightOfExcerpt(piece) > room);
    if (huge) judgements.set(modelInput, failedJudgement(describeHugeLine(huge)));
    else piecesOf.set(modelInput, pieces);
  }

  const read = await readPieces(voter, "part", piecesOf);
  onRead();
  const prepared = await Promise.all([...read].map(([modelInput, answer]) => prepare(voter, modelInput, answer)));
  const decided = await decideFromParts(
    voter,
    prepared.flatMap(({ decisionInput }) => decisionInput ?? []),
  );
  for (const { modelInput, answer, warnings } of prepared) {
    const decision = decided.get(modelInput) ?? answer;
    judgements.set(modelInput, {
      ...decision,
      incomplete: decision.incomplete ?? answer.incomplete,
      mode: "parts",
      parts: packIntoParts(piecesOf.get(modelInput) ?? [], roomFor(voter, modelInput)).length,
      passages: answer.passages,
      warnings,
    });
  }
  return judgements;
}

interface Prepared {
  modelInput: ModelInput;
  /** The final answer, unless there is a `decisionInput` to decide from. */
  answer: VerifiedAnswer;
  decisionInput?: DecisionInput;
  warnings: string[];
}

async function prepare(voter: Voter, modelInput: ModelInput, gathered: VerifiedAnswer): Promise<Prepared> {
  const warnings: string[] = [];
  let answer = gathered;
  for (;;) {
    const { violations, passages, incomplete, isWaiting } = answer;
    // With a part unread the invariant cannot pass, so a deciding request is only worth sending if a violation was
    // found.
    if (isWaiting || (incomplete !== undefined && violations.length === 0)) {
      return { modelInput, answer: { ...answer, violations: [] }, warnings };
    }
    const decisionInput = buildDecisionInput(voter, modelInput, violations, passages);
    if (decisionInput) return { modelInput, answer, decisionInput, warnings };

    const sifted = incomplete === undefined ? await sift(voter, modelInput, passages) : undefined;
    if (!sifted || (sifted.incomplete === undefined && sifted.passages.length > passages.length * 0.8)) break;
    warnings.push(
      `The parts quoted ${count(passages.length, "passage")}, too many for one request, so the model first narrowed them down.`,
    );
    answer = { ...sifted, violations: sortedUnique([...violations, ...sifted.violations]) };
  }
  const tooMuch =
    "The passages quoted from the parts do not fit in one request. Raise --budget, or narrow the scope or the statement.";
  const rationale = "These violations were each found within one part.";
  return { modelInput, answer: { ...answer, rationale, incomplete: answer.incomplete ?? tooMuch }, warnings };
}

async function sift(
  voter: Voter,
  modelInput: ModelInput,
  passages: readonly Finding[],
): Promise<VerifiedAnswer | undefined> {
  return (
    await readPieces(voter, "sift", new Map([[modelInput, windowsAround(modelInput.sources, passages, [1, 3])]]))
  ).get(modelInput);
}

/** Cuts each file once, so that invariants over the same file hold the same pieces and share requests. */
function cutter(limit: number): (source: PromptSource) => Excerpt[] {
  const known = new Map<PromptSource, Excerpt[]>();
  return (source) => {
    const pieces = known.get(source) ?? cutIntoPieces(source, limit, Math.min(limit, PIECE_BYTES));
    known.set(source, pieces);
    return pieces;
  };
}

function describeHugeLine(piece: Excerpt): string {
  const size = formatBytes(weightOfExcerpt(piece));
  return `Line ${piece.from + 1} of ${piece.source.path} takes ${size}, more than one request holds. Add the file to "exclude" in the spec, or raise --budget.`;
}
