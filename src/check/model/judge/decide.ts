import { groupBy, sum } from "../../../util/collections.js";
import { askAndVerify, inBatches, type VerifiedAnswer } from "./ask-and-verify.js";
import { type CacheSlot, readCache, writeCache } from "./cache.js";
import { type DecisionInput, digestOfDecisionInput, roomBeside } from "./decision-input.js";
import type { ModelInput } from "./model-input.js";
import { keyOf, roomFor, type Voter } from "./voter.js";

type Open = DecisionInput & CacheSlot;

/** The deciding requests. Invariants over the same files share one where their dossiers fit together. */
export async function decideFromParts(
  reader: Voter,
  dossiers: readonly DecisionInput[],
): Promise<Map<ModelInput, VerifiedAnswer>> {
  const decided = new Map<ModelInput, VerifiedAnswer>();
  const open: Open[] = [];
  for (const dossier of dossiers) {
    const slot = { ...dossier, key: keyOf(reader, dossier.brief, "decide", digestOfDecisionInput(dossier)) };
    const kept = readCache(reader, slot);
    if (kept) decided.set(dossier.brief, kept);
    else open.push(slot);
  }
  const requests = [...groupBy(open, ({ brief }) => brief.scopeKey + brief.contextKey).values()].flatMap((group) => {
    const [{ brief, listing }] = group;
    const fitting = fill(group, roomBeside(listing, roomFor(reader, brief))).flatMap(inBatches);
    return fitting.map(async (batch) => {
      const excerpts = batch.flatMap((dossier) => dossier.excerpts);
      for (const [slot, reading] of await askAndVerify(reader, batch, { stage: "decide", excerpts, listing })) {
        writeCache(reader, slot, reading);
        decided.set(slot.brief, reading);
      }
    });
  });
  await Promise.all(requests);
  return decided;
}

function fill(dossiers: readonly Open[], room: number): Open[][] {
  const requests: Open[][] = [];
  for (const dossier of dossiers) {
    const roomy = requests.find((request) => sum(request, ({ weight }) => weight) + dossier.weight <= room);
    if (roomy) roomy.push(dossier);
    else requests.push([dossier]);
  }
  return requests;
}
