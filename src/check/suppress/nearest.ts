import { groupBy } from "../../util/collections.js";
import { firstIndex } from "../imports/lines.js";

/**
 * Returns a function that finds the free item nearest to a line, and the earlier of two that are as near. An item that
 * is taken must stay taken. It is then passed over only once, since thousands of findings may share one text.
 */
export function nearestFinder<T extends { line: number }>(
  items: readonly T[],
  isFree: (item: T) => boolean,
): (line: number) => T | undefined {
  const rows = [...groupBy(items, ({ line }) => line)]
    .sort(([a], [b]) => a - b)
    .map(([line, onLine]) => ({ line, stack: onLine.reverse() }));
  const firstFreeIn = (stack: T[]) => {
    for (let top = stack.at(-1); top && !isFree(top); top = stack.at(-1)) stack.pop();
    return stack.at(-1);
  };
  const searchBy = (step: number) => {
    const shortcuts = new Map<number, number>();
    return (start: number) => {
      const passed: number[] = [];
      let at = start;
      for (let row = rows[at]; row && !firstFreeIn(row.stack); row = rows[at]) {
        passed.push(at);
        at = shortcuts.get(at) ?? at + step;
      }
      for (const index of passed) shortcuts.set(index, at);
      return rows[at]?.stack.at(-1);
    };
  };
  const [searchUp, searchDown] = [searchBy(-1), searchBy(1)];
  return (line) => {
    const at = firstIndex(rows.length, (index) => (rows[index]?.line ?? 0) >= line);
    const [above, below] = [searchUp(at - 1), searchDown(at)];
    return above && (!below || line - above.line <= below.line - line) ? above : below;
  };
}
