// A scope over the budget: read it in parts, then decide from what they yielded.

import type { Finding } from "../../../core/report/report.js";
import { count, formatBytes } from "../../../util/text.js";
import { cutIntoPieces, type Excerpt, packIntoParts, weightOfExcerpt } from "../prompt/excerpt.js";
import type { PromptSource } from "../prompt/source.js";
import { inOrder } from "../verdict/verify.js";
import type { VerifiedAnswer } from "./ask-and-verify.js";
import { decideFromParts } from "./decide.js";
import { buildDecisionInput, type DecisionInput, windowsAround } from "./decision-input.js";
import { failedJudgement, type Judgement } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import { readPieces } from "./parts.js";
import { roomFor, type Voter } from "./voter.js";

/** The grain of the cache: an edit costs about this much again. A smaller piece is cheaper, and harder to judge. */
const PIECE_BYTES = 8000;

export async function judgeInParts(
  reader: Voter,
  briefs: readonly ModelInput[],
  onRead: () => void,
): Promise<Map<ModelInput, Judgement>> {
  const opinions = new Map<ModelInput, Judgement>();
  const piecesOf = new Map<ModelInput, Excerpt[]>();
  const cut = cutter(Math.min(PIECE_BYTES, reader.budget / 8));
  for (const brief of briefs) {
    const room = roomFor(reader, brief);
    const pieces = [...brief.sources.values()].flatMap(cut);
    const huge = pieces.find((piece) => weightOfExcerpt(piece) > room);
    if (huge) opinions.set(brief, failedJudgement(describeHugeLine(huge)));
    else piecesOf.set(brief, pieces);
  }

  const read = await readPieces(reader, "part", piecesOf);
  onRead();
  const prepared = await Promise.all([...read].map(([brief, reading]) => prepare(reader, brief, reading)));
  const decided = await decideFromParts(
    reader,
    prepared.flatMap(({ dossier }) => dossier ?? []),
  );
  for (const { brief, reading, warnings } of prepared) {
    const decision = decided.get(brief) ?? reading;
    opinions.set(brief, {
      ...decision,
      flaw: decision.flaw ?? reading.flaw,
      mode: "parts",
      parts: packIntoParts(piecesOf.get(brief) ?? [], roomFor(reader, brief)).length,
      quoted: reading.passages,
      warnings,
    });
  }
  return opinions;
}

interface Prepared {
  brief: ModelInput;
  /** The verdict, unless there is a dossier to decide from. */
  reading: VerifiedAnswer;
  dossier?: DecisionInput;
  warnings: string[];
}

async function prepare(reader: Voter, brief: ModelInput, gathered: VerifiedAnswer): Promise<Prepared> {
  const warnings: string[] = [];
  let reading = gathered;
  for (;;) {
    const { violations, passages, flaw, isWaiting } = reading;
    // With a part unread, only a fail can come of deciding, so it is worth a request only if one is in sight.
    if (isWaiting || (flaw !== undefined && violations.length === 0)) {
      return { brief, reading: { ...reading, violations: [] }, warnings };
    }
    const dossier = buildDecisionInput(brief, violations, passages, roomFor(reader, brief));
    if (dossier) return { brief, reading, dossier, warnings };

    const sifted = flaw === undefined ? await sift(reader, brief, passages) : undefined;
    if (!sifted || (sifted.flaw === undefined && sifted.passages.length > passages.length * 0.8)) break;
    warnings.push(
      `The parts quoted ${count(passages.length, "passage")}, too many for one request, so they were sifted first.`,
    );
    reading = { ...sifted, violations: inOrder([...violations, ...sifted.violations]) };
  }
  const tooMuch =
    "The parts quoted more than one request can weigh. Raise --budget, or narrow the scope or the statement.";
  const rationale = "These violations were each found within one part.";
  return { brief, reading: { ...reading, rationale, flaw: reading.flaw ?? tooMuch }, warnings };
}

async function sift(
  reader: Voter,
  brief: ModelInput,
  passages: readonly Finding[],
): Promise<VerifiedAnswer | undefined> {
  return (await readPieces(reader, "sift", new Map([[brief, windowsAround(brief, passages, 1, 3)]]))).get(brief);
}

/** Cuts each file once, so that invariants over the same file hold the same pieces and share requests. */
function cutter(limit: number): (source: PromptSource) => Excerpt[] {
  const known = new Map<PromptSource, Excerpt[]>();
  return (source) => {
    const pieces = known.get(source) ?? cutIntoPieces(source, limit);
    known.set(source, pieces);
    return pieces;
  };
}

function describeHugeLine(piece: Excerpt): string {
  const size = formatBytes(weightOfExcerpt(piece));
  return `Line ${piece.from + 1} of ${piece.source.path} takes ${size}, more than one request holds. Add the file to "exclude" in the spec, or raise --budget.`;
}
