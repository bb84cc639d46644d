import { groupBy } from "../../../util/collections.js";
import { formatBytes } from "../../../util/text.js";
import { wholeOf } from "../prompt/excerpt.js";
import { listFiles } from "../prompt/listing.js";
import { weightOf } from "../prompt/source.js";
import { askAndVerify, inBatches } from "./ask-and-verify.js";
import { readCache, writeCache } from "./cache.js";
import { listingOf } from "./decision-input.js";
import { judgeInParts } from "./judge-in-parts.js";
import { failedJudgement, type Judgement } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import { keyOf, roomFor, type Voter } from "./voter.js";

type Method = Pick<Judgement, "mode" | "parts" | "quoted" | "warnings">;

export interface JudgingStrategy {
  explore: boolean;
  /** Called when these invariants' parts are read, and only the decision is left. */
  onRead(briefs: readonly ModelInput[]): void;
}

/** One reader's opinion of each brief: from the cache, from one request, or from a reading in parts. */
export async function judgeOnce(
  reader: Voter,
  briefs: readonly ModelInput[],
  approach: JudgingStrategy,
): Promise<Map<ModelInput, Judgement>> {
  const opinions = new Map<ModelInput, Judgement>();
  const slotOf = (brief: ModelInput) => ({
    brief,
    key: keyOf(reader, brief, "scope", brief.scopeKey, reader.budget, approach.explore),
    excerpts: [],
  });
  const keep = (brief: ModelInput, opinion: Judgement) => {
    const { mode, parts, quoted, warnings } = opinion;
    writeCache<Method>(reader, slotOf(brief), opinion, { mode, parts, quoted, warnings });
    opinions.set(brief, opinion);
  };

  const small: ModelInput[] = [];
  const large: ModelInput[] = [];
  for (const brief of briefs) {
    const kept = readCache<Method>(reader, slotOf(brief));
    if (kept) opinions.set(brief, { ...kept, ...kept.extra });
    else if (roomFor(reader, brief) < reader.budget / 4)
      opinions.set(brief, failedJudgement(describeHugeContext(brief)));
    else if (approach.explore || weightOf([...brief.sources.values()]) <= roomFor(reader, brief)) small.push(brief);
    else large.push(brief);
  }

  const sharers = [...groupBy(small, (brief) => brief.scopeKey + brief.contextKey).values()];
  const atOnce = sharers.flatMap((group) =>
    inBatches(group).map(async (batch) => {
      const shown = showAtOnce(group[0], roomFor(reader, group[0]), approach.explore);
      const mode = approach.explore ? "explored" : "whole";
      for (const [{ brief }, reading] of await askAndVerify(
        reader,
        batch.map((brief) => ({ brief })),
        shown,
      )) {
        keep(brief, { ...reading, mode, parts: 1, quoted: [], warnings: [] });
      }
    }),
  );
  const inParts = judgeInParts(reader, large, () => approach.onRead(large)).then((judged) => {
    for (const [brief, opinion] of judged) keep(brief, opinion);
  });
  await Promise.all([...atOnce, inParts]);
  return opinions;
}

function showAtOnce(brief: ModelInput, room: number, explore: boolean) {
  if (explore) return { stage: "explore", excerpts: [], listing: listingOf(brief, room) } as const;
  const excerpts = [...brief.sources.values()].map(wholeOf);
  return { stage: "whole", excerpts, listing: listFiles([], brief.omitted, room / 4) } as const;
}

function describeHugeContext(brief: ModelInput): string {
  const size = formatBytes(weightOf(brief.context));
  return `The context takes ${size}, over three quarters of a request. Name less in "context", or raise --budget.`;
}
