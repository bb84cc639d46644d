/** With `fill`: the share of the runs that is planned to be used. The rest gives a choice of places to cut. */
const FULLNESS = 0.9;

/**
 * Cuts a list into runs that weigh at most `limit`, by cutting before the item of lowest rank again and again.
 * Where ranks come from content, an edit moves no boundary but those around it; filling each run in turn would
 * move every later one. An item heavier than the limit gets a run of its own. With `fill`, few runs matter more
 * than stable ones: a cut is chosen among the places that waste no run.
 */
export function splitStably(
  weights: readonly number[],
  ranks: readonly number[],
  { limit, fill = false }: { limit: number; fill?: boolean },
): [number, number][] {
  const before = [0];
  for (const weight of weights) before.push((before.at(-1) ?? 0) + weight);
  const weigh = (from: number, to: number) => (before[to] ?? 0) - (before[from] ?? 0);
  const runs: [number, number][] = [];
  const planned = Math.ceil(weigh(0, weights.length) / limit / FULLNESS);
  const open: [from: number, to: number, runs: number][] = weights.length > 0 ? [[0, weights.length, planned]] : [];
  for (let run = open.pop(); run; run = open.pop()) {
    const [from, to, allotted] = run;
    if (to - from === 1 || weigh(from, to) <= limit) {
      runs.push([from, to]);
      continue;
    }
    let [first, last] = [from + 1, to - 1];
    const count = Math.max(allotted, Math.ceil(weigh(from, to) / limit));
    const [runsBefore, runsAfter] = [Math.floor(count / 2), Math.ceil(count / 2)];
    // Each side must weigh enough for the other to fit in its runs, and must not be very small.
    const leastBeside = (others: number) => (fill ? Math.max(limit / 3, weigh(from, to) - others * limit) : 0);
    while (first < last && weigh(from, first) < leastBeside(runsAfter)) first++;
    while (first < last && weigh(last, to) < leastBeside(runsBefore)) last--;
    const cut = lowestRanked(ranks, first, last + 1);
    open.push([cut, to, runsAfter], [from, cut, runsBefore]);
  }
  return runs;
}

function lowestRanked(ranks: readonly number[], from: number, to: number): number {
  let lowest = Number.POSITIVE_INFINITY;
  let tied: number[] = [];
  for (let index = from; index < to; index++) {
    const rank = ranks[index] ?? 0;
    if (rank < lowest) [lowest, tied] = [rank, []];
    if (rank === lowest) tied.push(index);
  }
  // Identical items tie. Taking the middle one keeps the runs even.
  return tied[tied.length >> 1] ?? from;
}

/** A number in [0, 1) that depends on the text alone. It only breaks ties, so FNV-1a with a final mix will do. */
export function scatter(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
}
