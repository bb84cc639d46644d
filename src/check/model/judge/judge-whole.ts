import { wholeOf } from "../prompt/excerpt.js";
import { listFiles } from "../prompt/listing.js";
import { type AskedInvariant, askAndVerify, type VerifiedAnswer } from "./ask-and-verify.js";
import { listingOf } from "./decision-input.js";
import { isWorthKeeping, keepReading, planEdit } from "./edits.js";
import { askFollowUp } from "./follow-up.js";
import type { Judgement } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import { roomFor, type Voter } from "./voter.js";

type Judged = [ModelInput, Judgement][];

/** Judges invariants over the same files, which fit in one request: from an edit if it can, and otherwise whole. */
export async function judgeWhole(voter: Voter, batch: readonly ModelInput[]): Promise<Judged> {
  const edit = voter.followsUp ? planEdit(voter, batch) : undefined;
  if (!edit) return readWhole(voter, batch.map(askedAbout));
  const outcomes = await askFollowUp(voter, edit.asked, edit.shown);
  const isSentAnyway = outcomes.some(([, { needsFullRequest }]) => needsFullRequest);
  // The others come along for nothing, and then all have the same reading to build on.
  const again = outcomes.filter(([, { answer }]) => isSentAnyway && answer.incomplete === undefined);
  const settled = outcomes.filter((outcome) => !again.includes(outcome));
  const asked = again.map(([{ modelInput }, { found }]) => ({ modelInput, reportedViolations: found }));
  return [
    ...settled.map(([{ modelInput }, { answer }]) => judged(modelInput, answer, { isFromEdit: true })),
    ...(await readWhole(voter, asked)),
  ];
}

/** Has an agent search a copy of the scope. */
export async function judgeByExploring(voter: Voter, batch: readonly ModelInput[]): Promise<Judged> {
  const [first] = batch;
  if (!first) return [];
  const listing = listingOf(first, roomFor(voter, first));
  const answers = await askAndVerify(voter, batch.map(askedAbout), { stage: "explore", excerpts: [], listing });
  return answers.map(([{ modelInput }, answer]) => judged(modelInput, answer, { mode: "explored" }));
}

async function readWhole(voter: Voter, asked: readonly AskedInvariant[]): Promise<Judged> {
  const first = asked[0]?.modelInput;
  if (!first) return [];
  const wantsPassages = isWorthKeeping(first);
  const answers = await askAndVerify(voter, asked, {
    stage: "whole",
    excerpts: [...first.sources.values()].map(wholeOf),
    listing: listFiles([], first.omitted, roomFor(voter, first) / 4),
    wantsPassages,
  });
  return answers.map(([{ modelInput }, answer]) => {
    if (wantsPassages) keepReading(voter, modelInput, answer);
    return judged(modelInput, answer);
  });
}

function askedAbout(modelInput: ModelInput): AskedInvariant {
  return { modelInput };
}

function judged(
  modelInput: ModelInput,
  answer: VerifiedAnswer,
  method: Partial<Judgement> = {},
): [ModelInput, Judgement] {
  return [modelInput, { ...answer, mode: "whole", parts: 1, warnings: [], ...method }];
}
