import type { Finding } from "../../../core/report/report.js";
import { compareText, groupBy } from "../../../util/collections.js";
import { digestOfExcerpt, type Excerpt, packIntoParts } from "../prompt/excerpt.js";
import { inOrder } from "../verdict/verify.js";
import { askAndVerify, inBatches, type VerifiedAnswer } from "./ask-and-verify.js";
import { type CacheSlot, containsFinding, readCache, writeCache } from "./cache.js";
import type { ModelInput } from "./model-input.js";
import { keyOf, roomFor, type Voter } from "./voter.js";

type Stage = "part" | "sift";

interface Need {
  brief: ModelInput;
  piece: Excerpt;
  slot: CacheSlot;
}

/**
 * Reads pieces for the invariants that need them, and gathers what each invariant's pieces yielded.
 * A reading is kept for each piece and invariant, so only new pieces are sent, each once for all who need it.
 * Invariants share a piece by holding the same object.
 */
export async function readPieces(
  reader: Voter,
  stage: Stage,
  piecesOf: ReadonlyMap<ModelInput, readonly Excerpt[]>,
): Promise<Map<ModelInput, VerifiedAnswer>> {
  const digests = new Map([...new Set([...piecesOf.values()].flat())].map((piece) => [piece, digestOfExcerpt(piece)]));
  const readings: [ModelInput, VerifiedAnswer][] = [];
  const unread: Need[] = [];
  for (const [brief, pieces] of piecesOf) {
    for (const piece of pieces) {
      const slot = { brief, key: keyOf(reader, brief, stage, digests.get(piece)), excerpts: [piece] };
      const kept = readCache(reader, slot);
      if (kept) readings.push([brief, kept]);
      else unread.push({ brief, piece, slot });
    }
  }
  const fresh = await Promise.all(planParts(reader, unread).map((needs) => readPart(reader, stage, needs)));
  const byBrief = groupBy([...readings, ...fresh.flat()], ([brief]) => brief);
  return new Map([...byBrief].map(([brief, own]) => [brief, gather(own.map(([, reading]) => reading))]));
}

/** Groups needs into requests: pieces that the same invariants need go together, as far as the budget allows. */
function planParts(reader: Voter, unread: readonly Need[]): Need[][] {
  const sharers = [...groupBy(unread, ({ piece }) => piece).values()]
    .flatMap((needs) => [...groupBy(needs, ({ brief }) => brief.contextKey).values()])
    .flatMap(inBatches);
  const audiences = groupBy(sharers, (needs) => needs.map(({ brief }) => brief.ruleKey).join());
  return [...audiences.values()].flatMap((group) => {
    const needsOf = groupBy(group.flat(), ({ piece }) => piece);
    const pieces = [...needsOf.keys()].sort((a, b) => compareText(a.source.path, b.source.path) || a.from - b.from);
    const room = Math.min(...group[0].map(({ brief }) => roomFor(reader, brief)));
    return packIntoParts(pieces, room).map((part) => part.flatMap((piece) => needsOf.get(piece) ?? []));
  });
}

async function readPart(reader: Voter, stage: Stage, needs: readonly Need[]): Promise<[ModelInput, VerifiedAnswer][]> {
  const excerpts = [...new Set(needs.map(({ piece }) => piece))];
  const asked = [...groupBy(needs, ({ brief }) => brief)].map(([brief, own]) => ({ brief, own }));
  const answers = await askAndVerify(reader, asked, { stage, excerpts, listing: [] });
  return answers.map(([{ brief, own }, reading]) => {
    rememberByPiece(reader, own, reading);
    return [brief, reading];
  });
}

function rememberByPiece(reader: Voter, needs: readonly Need[], reading: VerifiedAnswer): void {
  // A finding outside every piece (in a header above one, or about a lacking file) is kept with each piece that may
  // have prompted it, so that it is not lost when one of them is edited and read alone.
  const ownersOf = (finding: Finding) =>
    [
      needs.filter(({ piece }) => containsFinding(piece, finding)),
      needs.filter(({ piece }) => piece.source.path === finding.path),
    ].find((owners) => owners.length > 0) ?? needs;
  const owners = new Map([...reading.violations, ...reading.passages].map((one) => [one, new Set(ownersOf(one))]));
  const shares = needs.map((need) => {
    const isOwn = (finding: Finding) => owners.get(finding)?.has(need);
    return { need, violations: reading.violations.filter(isOwn), passages: reading.passages.filter(isOwn) };
  });
  // Identical pieces of one file share a key. The fullest reading is written last, and so is the one kept.
  shares.sort((a, b) => a.violations.length - b.violations.length || a.passages.length - b.passages.length);
  for (const { need, ...share } of shares)
    writeCache(reader, need.slot, { ...share, rationale: "", flaw: reading.flaw });
}

function gather(readings: readonly VerifiedAnswer[]): VerifiedAnswer {
  const flawed = readings.filter((reading) => reading.flaw !== undefined);
  const waiting = flawed.find((reading) => reading.isWaiting);
  return {
    violations: inOrder(readings.flatMap((reading) => reading.violations)),
    passages: inOrder(readings.flatMap((reading) => reading.passages)),
    rationale: "",
    flaw: (waiting ?? flawed[0])?.flaw,
    isWaiting: waiting !== undefined,
  };
}
