/** Returns the line, from 1, of an offset in the text. Looks no further into the text than it is asked. */
export function lineFinder(text: string): (offset: number) => number {
  const ends: number[] = [];
  return (offset) => {
    for (let last = ends.at(-1) ?? -1; last < offset; ends.push(last)) {
      last = text.indexOf("\n", last + 1);
      if (last < 0) last = Number.POSITIVE_INFINITY;
    }
    return firstIndex(ends.length, (index) => (ends[index] ?? 0) >= offset) + 1;
  };
}

/** Binary search: the first index below `length` from which on `holds` is true, or else `length`. */
export function firstIndex(length: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Nothing but the line ends of a text, to stand in its place. */
export function blank(text: string): string {
  return text.replace(/[^\n]+/g, "");
}
