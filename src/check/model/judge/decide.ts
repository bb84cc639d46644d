import { groupBy, sum } from "../../../util/collections.js";
import { askAndVerify, inBatches, type VerifiedAnswer } from "./ask-and-verify.js";
import { type CacheSlot, readCache, writeCache } from "./cache.js";
import { type DecisionInput, digestOfDecisionInput, roomBeside } from "./decision-input.js";
import type { ModelInput } from "./model-input.js";
import { keyOf, roomFor, type Voter } from "./voter.js";

type PendingDecision = DecisionInput & CacheSlot;

/** Sends the deciding requests. Invariants over the same files share a request when their inputs fit in it together. */
export async function decideFromParts(
  voter: Voter,
  decisionInputs: readonly DecisionInput[],
): Promise<Map<ModelInput, VerifiedAnswer>> {
  const decided = new Map<ModelInput, VerifiedAnswer>();
  const open: PendingDecision[] = [];
  for (const decisionInput of decisionInputs) {
    const slot = {
      ...decisionInput,
      key: keyOf(voter, decisionInput.modelInput, "decide", digestOfDecisionInput(decisionInput)),
    };
    const cached = readCache(voter, slot);
    if (cached) decided.set(decisionInput.modelInput, cached);
    else open.push(slot);
  }
  const requests = [...groupBy(open, ({ modelInput }) => modelInput.scopeKey + modelInput.contextKey).values()].flatMap(
    (group) => {
      const [{ modelInput, listing }] = group;
      const fitting = fill(group, roomBeside(listing, roomFor(voter, modelInput))).flatMap(inBatches);
      return fitting.map(async (batch) => {
        const excerpts = batch.flatMap((decisionInput) => decisionInput.excerpts);
        for (const [slot, answer] of await askAndVerify(voter, batch, { stage: "decide", excerpts, listing })) {
          writeCache(voter, slot, answer);
          decided.set(slot.modelInput, answer);
        }
      });
    },
  );
  await Promise.all(requests);
  return decided;
}

function fill(decisionInputs: readonly PendingDecision[], room: number): PendingDecision[][] {
  const requests: PendingDecision[][] = [];
  for (const decisionInput of decisionInputs) {
    const withRoom = requests.find((request) => sum(request, ({ weight }) => weight) + decisionInput.weight <= room);
    if (withRoom) withRoom.push(decisionInput);
    else requests.push([decisionInput]);
  }
  return requests;
}
