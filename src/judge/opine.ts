import { groupBy } from "../base/collections.js";
import { formatBytes } from "../base/words.js";
import { wholeOf } from "../prompt/excerpt.js";
import { listFiles } from "../prompt/listing.js";
import { weightOf } from "../prompt/source.js";
import type { Brief } from "./brief.js";
import { consult, inBatches } from "./consult.js";
import { listingOf } from "./dossier.js";
import { judgeInParts } from "./large.js";
import { flawed, type Opinion } from "./opinion.js";
import { keyOf, type Reader, roomFor } from "./reader.js";
import { recall, remember } from "./remember.js";

type Method = Pick<Opinion, "mode" | "parts" | "quoted" | "warnings">;

export interface Approach {
  explore: boolean;
  /** Called when these invariants' parts are read, and only the decision is left. */
  onRead(briefs: readonly Brief[]): void;
}

/** One reader's opinion of each brief: from the cache, from one request, or from a reading in parts. */
export async function opine(
  reader: Reader,
  briefs: readonly Brief[],
  approach: Approach,
): Promise<Map<Brief, Opinion>> {
  const opinions = new Map<Brief, Opinion>();
  const slotOf = (brief: Brief) => ({
    brief,
    key: keyOf(reader, brief, "scope", brief.scopeKey, reader.budget, approach.explore),
    excerpts: [],
  });
  const keep = (brief: Brief, opinion: Opinion) => {
    const { mode, parts, quoted, warnings } = opinion;
    remember<Method>(reader, slotOf(brief), opinion, { mode, parts, quoted, warnings });
    opinions.set(brief, opinion);
  };

  const small: Brief[] = [];
  const large: Brief[] = [];
  for (const brief of briefs) {
    const kept = recall<Method>(reader, slotOf(brief));
    if (kept) opinions.set(brief, { ...kept, ...kept.extra });
    else if (roomFor(reader, brief) < reader.budget / 4) opinions.set(brief, flawed(describeHugeContext(brief)));
    else if (approach.explore || weightOf([...brief.sources.values()]) <= roomFor(reader, brief)) small.push(brief);
    else large.push(brief);
  }

  const sharers = [...groupBy(small, (brief) => brief.scopeKey + brief.contextKey).values()];
  const atOnce = sharers.flatMap((group) =>
    inBatches(group).map(async (batch) => {
      const shown = showAtOnce(group[0], roomFor(reader, group[0]), approach.explore);
      const mode = approach.explore ? "explored" : "whole";
      for (const [{ brief }, reading] of await consult(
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

function showAtOnce(brief: Brief, room: number, explore: boolean) {
  if (explore) return { stage: "explore", excerpts: [], listing: listingOf(brief, room) } as const;
  const excerpts = [...brief.sources.values()].map(wholeOf);
  return { stage: "whole", excerpts, listing: listFiles([], brief.omitted, room / 4) } as const;
}

function describeHugeContext(brief: Brief): string {
  const size = formatBytes(weightOf(brief.context));
  return `The context takes ${size}, over three quarters of a request. Name less in "context", or raise --budget.`;
}
