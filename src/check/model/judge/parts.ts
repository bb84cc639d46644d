import type { Finding } from "../../../core/report/report.js";
import { compareText, groupBy } from "../../../util/collections.js";
import { digestOfExcerpt, type Excerpt, packIntoParts } from "../prompt/excerpt.js";
import { sortedUnique } from "../verdict/verify.js";
import { askAndVerify, inBatches, NO_ANSWER, type VerifiedAnswer } from "./ask-and-verify.js";
import { type CacheSlot, containsFinding, readCache, writeCache } from "./cache.js";
import type { ModelInput } from "./model-input.js";
import { keyOf, roomFor, type Voter } from "./voter.js";

type Stage = "part" | "sift";

interface PieceToRead {
  modelInput: ModelInput;
  piece: Excerpt;
  slot: CacheSlot;
  /** Its violations from an earlier reading, which may have rested on code that has changed since. */
  doubtful: Finding[];
}

/** The cache keys of all the pieces in which the same answer cited something. */
type CitedWith = string[];

/**
 * Reads pieces for the invariants that need them, and combines the answers for each invariant.
 * An answer is cached per piece and invariant, so only new pieces are sent, once for all invariants that need them.
 * Invariants share a piece by holding the same object.
 */
export async function readPieces(
  voter: Voter,
  stage: Stage,
  piecesOf: ReadonlyMap<ModelInput, readonly Excerpt[]>,
): Promise<Map<ModelInput, VerifiedAnswer>> {
  const digests = new Map([...new Set([...piecesOf.values()].flat())].map((piece) => [piece, digestOfExcerpt(piece)]));
  const answers: [ModelInput, VerifiedAnswer][] = [];
  const unread: PieceToRead[] = [];
  for (const [modelInput, pieces] of piecesOf) {
    const keys = new Map(pieces.map((piece) => [piece, keyOf(voter, modelInput, stage, digests.get(piece))]));
    const current = new Set(keys.values());
    for (const [piece, key] of keys) {
      const slot = { modelInput, key, excerpts: [piece] };
      const cached = readCache<CitedWith | undefined>(voter, slot);
      // A violation such as a second copy can be fixed in the piece that holds the first.
      const isCurrent = cached?.extra?.every((other) => current.has(other)) ?? true;
      if (cached && isCurrent) answers.push([modelInput, cached]);
      else unread.push({ modelInput, piece, slot, doubtful: cached?.violations ?? [] });
    }
  }
  const fresh = await Promise.all(planParts(voter, unread).map((wanted) => readPart(voter, stage, wanted)));
  const byModelInput = groupBy([...answers, ...fresh.flat()], ([modelInput]) => modelInput);
  return new Map([...byModelInput].map(([modelInput, own]) => [modelInput, gather(own.map(([, answer]) => answer))]));
}

/**
 * Groups the unread pieces into requests: pieces that the same invariants need go together, as far as the budget
 * allows.
 */
function planParts(voter: Voter, unread: readonly PieceToRead[]): PieceToRead[][] {
  const sameInput = [...groupBy(unread, ({ piece }) => piece).values()]
    .flatMap((wanted) => [...groupBy(wanted, ({ modelInput }) => modelInput.contextKey).values()])
    .flatMap(inBatches);
  const byInvariants = groupBy(sameInput, (wanted) => wanted.map(({ modelInput }) => modelInput.ruleKey).join());
  return [...byInvariants.values()].flatMap((group) => {
    const wantedByPiece = groupBy(group.flat(), ({ piece }) => piece);
    const pieces = [...wantedByPiece.keys()].sort(
      (a, b) => compareText(a.source.path, b.source.path) || a.from - b.from,
    );
    const room = Math.min(...group[0].map(({ modelInput }) => roomFor(voter, modelInput)));
    return packIntoParts(pieces, room).map((part) => part.flatMap((piece) => wantedByPiece.get(piece) ?? []));
  });
}

async function readPart(
  voter: Voter,
  stage: Stage,
  wanted: readonly PieceToRead[],
): Promise<[ModelInput, VerifiedAnswer][]> {
  const excerpts = [...new Set(wanted.map(({ piece }) => piece))];
  const asked = [...groupBy(wanted, ({ modelInput }) => modelInput)].map(([modelInput, own]) => ({ modelInput, own }));
  const answers = await askAndVerify(voter, asked, { stage, excerpts, listing: [], wantsPassages: true });
  return answers.map(([{ modelInput, own }, fresh]) => {
    // The deciding request still sees a doubtful violation that this answer does not repeat.
    const answer = { ...fresh, passages: sortedUnique([...fresh.passages, ...own.flatMap((one) => one.doubtful)]) };
    cacheByPiece(voter, own, answer);
    return [modelInput, answer];
  });
}

function cacheByPiece(voter: Voter, wanted: readonly PieceToRead[], answer: VerifiedAnswer): void {
  // A finding outside every piece (in a header above one, or about a missing file) is kept with each piece that may
  // have prompted it, so that it is not lost when one of them is edited and read alone.
  const ownersOf = (finding: Finding) =>
    [
      wanted.filter(({ piece }) => containsFinding(piece, finding)),
      wanted.filter(({ piece }) => piece.source.path === finding.path),
    ].find((owners) => owners.length > 0) ?? wanted;
  const owners = new Map([...answer.violations, ...answer.passages].map((one) => [one, new Set(ownersOf(one))]));
  const shares = wanted.map((entry) => {
    const isOwn = (finding: Finding) => owners.get(finding)?.has(entry);
    return { entry, violations: answer.violations.filter(isOwn), passages: answer.passages.filter(isOwn) };
  });
  // Identical pieces of one file share a key. The answer with the most findings is written last, and so is the one
  // kept.
  shares.sort((a, b) => a.violations.length - b.violations.length || a.passages.length - b.passages.length);
  const cited = shares.filter(({ violations, passages }) => violations.length + passages.length > 0);
  const citedWith: CitedWith = cited.map(({ entry }) => entry.slot.key);
  for (const { entry, ...share } of shares) {
    const own = { ...NO_ANSWER, ...share, incomplete: answer.incomplete };
    writeCache(voter, entry.slot, own, share.violations.length > 0 ? citedWith : undefined);
  }
}

function gather(answers: readonly VerifiedAnswer[]): VerifiedAnswer {
  const incompleteAnswers = answers.filter((answer) => answer.incomplete !== undefined);
  const waiting = incompleteAnswers.find((answer) => answer.isWaiting);
  return {
    ...NO_ANSWER,
    violations: sortedUnique(answers.flatMap((answer) => answer.violations)),
    passages: sortedUnique(answers.flatMap((answer) => answer.passages)),
    incomplete: (waiting ?? incompleteAnswers[0])?.incomplete,
    isWaiting: waiting !== undefined,
  };
}
