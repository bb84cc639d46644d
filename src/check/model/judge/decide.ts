import { groupBy, sum } from "../../../util/collections.js";
import { sortedUnique } from "../verdict/verify.js";
import { askAndVerify, inBatches, type Shown, type VerifiedAnswer } from "./ask-and-verify.js";
import { type CacheSlot, readCache, writeCache } from "./cache.js";
import { buildDecisionInput, type DecisionInput, digestOfDecisionInput, roomBeside } from "./decision-input.js";
import { askFollowUp } from "./follow-up.js";
import type { ModelInput } from "./model-input.js";
import { keepDecision, planRevision, type Revision } from "./revise.js";
import { keyOf, roomFor, type Voter } from "./voter.js";

/** A request's input, with where its answer is cached. */
type Pending<T extends DecisionInput = DecisionInput> = T & { slot: CacheSlot };

/** Decides each invariant: from the cache, by revising an earlier decision, or with the full deciding request. */
export async function decideFromParts(
  voter: Voter,
  decisionInputs: readonly DecisionInput[],
): Promise<Map<ModelInput, VerifiedAnswer>> {
  const decided = new Map<ModelInput, VerifiedAnswer>();
  const settle = (slot: CacheSlot, answer: VerifiedAnswer) => {
    writeCache(voter, slot, answer);
    decided.set(slot.modelInput, answer);
  };

  const inFull: Pending[] = [];
  const revisions: Pending<Revision & { full: DecisionInput }>[] = [];
  for (const full of decisionInputs) {
    const { modelInput, excerpts } = full;
    const slot = { modelInput, excerpts, key: keyOf(voter, modelInput, "decide", digestOfDecisionInput(full)) };
    const cached = readCache(voter, slot);
    const revision = !cached && voter.followsUp ? planRevision(voter, full) : undefined;
    if (cached) decided.set(modelInput, cached);
    else if (revision) revisions.push({ ...revision, full, slot });
    else inFull.push({ ...full, slot });
  }

  const decide = (pending: readonly Pending[]) =>
    sendEach(voter, pending, "decide", async (batch, shown) => {
      for (const [input, answer] of await askAndVerify(voter, batch, shown)) {
        keepDecision(voter, input, answer);
        settle(input.slot, answer);
      }
    });
  const revising = sendEach(voter, revisions, "revise", async (batch, shown) => {
    const again: Pending[] = [];
    for (const [{ full, slot }, { answer, needsFullRequest, found }] of await askFollowUp(voter, batch, shown)) {
      if (!needsFullRequest) {
        settle(slot, answer);
        continue;
      }
      const violations = sortedUnique([...full.reportedViolations, ...found]);
      const withFound = buildDecisionInput(voter, full.modelInput, violations, full.passages);
      again.push({ ...(withFound ?? { ...full, reportedViolations: violations }), slot });
    }
    await decide(again);
  });
  await Promise.all([decide(inFull), revising]);
  return decided;
}

/** Invariants over the same files share a request when their inputs fit in it together. */
async function sendEach<T extends DecisionInput>(
  voter: Voter,
  inputs: readonly T[],
  stage: Shown["stage"],
  send: (batch: T[], shown: Shown) => Promise<void>,
): Promise<void> {
  const groups = [...groupBy(inputs, ({ modelInput }) => modelInput.scopeKey + modelInput.contextKey).values()];
  const requests = groups.flatMap((group) => {
    const { modelInput, listing } = group.find((one) => one.listing.length > 0) ?? group[0];
    const batches = fill(group, roomBeside(listing, roomFor(voter, modelInput))).flatMap(inBatches);
    return batches.map((batch) => send(batch, { stage, listing, excerpts: batch.flatMap((one) => one.excerpts) }));
  });
  await Promise.all(requests);
}

function fill<T extends DecisionInput>(decisionInputs: readonly T[], room: number): T[][] {
  const requests: T[][] = [];
  for (const decisionInput of decisionInputs) {
    const withRoom = requests.find((request) => sum(request, ({ weight }) => weight) + decisionInput.weight <= room);
    if (withRoom) withRoom.push(decisionInput);
    else requests.push([decisionInput]);
  }
  return requests;
}
