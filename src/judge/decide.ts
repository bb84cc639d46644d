import { groupBy, sum } from "../base/collections.js";
import type { Brief } from "./brief.js";
import { consult, inBatches, type Reading } from "./consult.js";
import { type Dossier, digestOfDossier, roomBeside } from "./dossier.js";
import { keyOf, type Reader, roomFor } from "./reader.js";
import { recall, remember, type Slot } from "./remember.js";

type Open = Dossier & Slot;

/** The deciding requests. Invariants over the same files share one where their dossiers fit together. */
export async function decide(reader: Reader, dossiers: readonly Dossier[]): Promise<Map<Brief, Reading>> {
  const decided = new Map<Brief, Reading>();
  const open: Open[] = [];
  for (const dossier of dossiers) {
    const slot = { ...dossier, key: keyOf(reader, dossier.brief, "decide", digestOfDossier(dossier)) };
    const kept = recall(reader, slot);
    if (kept) decided.set(dossier.brief, kept);
    else open.push(slot);
  }
  const requests = [...groupBy(open, ({ brief }) => brief.scopeKey + brief.contextKey).values()].flatMap((group) => {
    const [{ brief, listing }] = group;
    const fitting = fill(group, roomBeside(listing, roomFor(reader, brief))).flatMap(inBatches);
    return fitting.map(async (batch) => {
      const excerpts = batch.flatMap((dossier) => dossier.excerpts);
      for (const [slot, reading] of await consult(reader, batch, { stage: "decide", excerpts, listing })) {
        remember(reader, slot, reading);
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
