// A scope over the budget: read it in parts, then decide from what they yielded.
import { count, formatBytes } from "../base/words.js";
import { cutIntoPieces, type Excerpt, packIntoParts, weightOfExcerpt } from "../prompt/excerpt.js";
import type { Source } from "../prompt/source.js";
import type { Finding } from "../report/report.js";
import { inOrder } from "../verdict/verify.js";
import type { Brief } from "./brief.js";
import type { Reading } from "./consult.js";
import { decide } from "./decide.js";
import { compileDossier, type Dossier, windowsAround } from "./dossier.js";
import { flawed, type Opinion } from "./opinion.js";
import { readPieces } from "./parts.js";
import { type Reader, roomFor } from "./reader.js";

/** The grain of the cache: an edit costs about this much again. A smaller piece is cheaper, and harder to judge. */
const PIECE_BYTES = 8000;

export async function judgeInParts(
  reader: Reader,
  briefs: readonly Brief[],
  onRead: () => void,
): Promise<Map<Brief, Opinion>> {
  const opinions = new Map<Brief, Opinion>();
  const piecesOf = new Map<Brief, Excerpt[]>();
  const cut = cutter(Math.min(PIECE_BYTES, reader.budget / 8));
  for (const brief of briefs) {
    const room = roomFor(reader, brief);
    const pieces = [...brief.sources.values()].flatMap(cut);
    const huge = pieces.find((piece) => weightOfExcerpt(piece) > room);
    if (huge) opinions.set(brief, flawed(describeHugeLine(huge)));
    else piecesOf.set(brief, pieces);
  }

  const read = await readPieces(reader, "part", piecesOf);
  onRead();
  const prepared = await Promise.all([...read].map(([brief, reading]) => prepare(reader, brief, reading)));
  const decided = await decide(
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
  brief: Brief;
  /** The verdict, unless there is a dossier to decide from. */
  reading: Reading;
  dossier?: Dossier;
  warnings: string[];
}

async function prepare(reader: Reader, brief: Brief, gathered: Reading): Promise<Prepared> {
  const warnings: string[] = [];
  let reading = gathered;
  for (;;) {
    const { violations, passages, flaw, isWaiting } = reading;
    // With a part unread, only a fail can come of deciding, so it is worth a request only if one is in sight.
    if (isWaiting || (flaw !== undefined && violations.length === 0)) {
      return { brief, reading: { ...reading, violations: [] }, warnings };
    }
    const dossier = compileDossier(brief, violations, passages, roomFor(reader, brief));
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

async function sift(reader: Reader, brief: Brief, passages: readonly Finding[]): Promise<Reading | undefined> {
  return (await readPieces(reader, "sift", new Map([[brief, windowsAround(brief, passages, 1, 3)]]))).get(brief);
}

/** Cuts each file once, so that invariants over the same file hold the same pieces and share requests. */
function cutter(limit: number): (source: Source) => Excerpt[] {
  const known = new Map<Source, Excerpt[]>();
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
