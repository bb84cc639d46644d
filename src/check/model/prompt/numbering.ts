// A number on every line adds about 30% to the tokens of source code. Quotes are located in the file anyway, so a
// number only has to be close enough to tell one occurrence of a line from another.

/** The most lines from one number to the next. */
const INTERVAL = 16;

/** Text that could be taken for a line number, a gap, a marker or a heading of the prompt if it stood bare. */
const LOOKS_LIKE_PROMPT = /^\s*\d+\||^\.\.\.$|^#{1,2} [A-Z]|^<<<|DATA>>>/;

/**
 * Which of the shown lines carry a number. All are indexes, and `shown` is in order. `cited` are the lines that the
 * prompt refers to by number.
 */
export function sparselyNumbered(
  lines: readonly string[],
  shown: readonly number[],
  cited: ReadonlySet<number>,
): Set<number> {
  const twins = twinDistances(lines, shown);
  const numbered = new Set<number>();
  let last = Number.NEGATIVE_INFINITY;
  for (const [at, index] of shown.entries()) {
    // A model that counts on from the last number may be out by as many lines as it counts.
    const isConfusable = (twins.get(index) ?? Number.POSITIVE_INFINITY) <= 2 * (index - last);
    const isNeeded = shown[at - 1] !== index - 1 || index - last >= INTERVAL || isConfusable || cited.has(index);
    if (!isNeeded && !LOOKS_LIKE_PROMPT.test(lines[index] ?? "")) continue;
    numbered.add(index);
    last = index;
  }
  return numbered;
}

/** For each line that is repeated, the distance to its nearest twin. */
function twinDistances(lines: readonly string[], shown: readonly number[]): Map<number, number> {
  const distances = new Map<number, number>();
  const lastSeen = new Map<string, number>();
  for (const index of shown) {
    const text = (lines[index] ?? "").trim();
    // Bare punctuation is no evidence, so it need not be told apart.
    if (!/[\p{L}\p{N}]/u.test(text)) continue;
    const twin = lastSeen.get(text);
    lastSeen.set(text, index);
    if (twin === undefined) continue;
    distances.set(index, index - twin);
    distances.set(twin, Math.min(index - twin, distances.get(twin) ?? index));
  }
  return distances;
}
