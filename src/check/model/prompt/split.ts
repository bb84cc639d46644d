/**
 * Cuts a list into runs that weigh at most `limit`, by cutting before the item of lowest rank again and again.
 * Where ranks come from content, an edit moves no boundary but those around it; filling each run in turn would
 * move every later one. An item heavier than the limit gets a run of its own. Where it can, no run is lighter
 * than `least`.
 */
export function splitStably(
  weights: readonly number[],
  ranks: readonly number[],
  { limit, least = 0 }: { limit: number; least?: number },
): [number, number][] {
  const before = [0];
  for (const weight of weights) before.push((before.at(-1) ?? 0) + weight);
  const weigh = (from: number, to: number) => (before[to] ?? 0) - (before[from] ?? 0);
  const runs: [number, number][] = [];
  const open: [number, number][] = weights.length > 0 ? [[0, weights.length]] : [];
  for (let run = open.pop(); run; run = open.pop()) {
    const [from, to] = run;
    if (to - from === 1 || weigh(from, to) <= limit) {
      runs.push(run);
      continue;
    }
    let [first, last] = [from + 1, to - 1];
    while (first < last && weigh(from, first) < least) first++;
    while (first < last && weigh(last, to) < least) last--;
    const cut = lowestRanked(ranks, first, last + 1);
    open.push([cut, to], [from, cut]);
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
