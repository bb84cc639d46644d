import { groupBy } from "../base/collections.js";
import type { Snapshot } from "../scope/snapshot.js";
import { findIgnores, type Ignore } from "./ignores.js";
import { marker, pairMarks } from "./mark.js";

/** The ignores that an earlier snapshot lacks. One that was moved onto other code, or copied, counts as added. */
export function addedIgnores(ignores: readonly Ignore[], now: Snapshot, before: Snapshot): Ignore[] {
  const marks = (some: readonly Ignore[], snapshot: Snapshot) => {
    const mark = marker(snapshot);
    return some.map(({ id, path, covers, closedBy }) =>
      mark({ path, line: covers, target: `${id.toLowerCase()} ${closedBy}` }),
    );
  };
  const paths = [...groupBy(ignores, ({ path }) => path).keys()];
  before.preload(paths);
  const old = paths
    .flatMap((path) => findIgnores({ path, text: before.text(path) ?? "" }))
    .filter(({ reason }) => reason);
  const partners = pairMarks(marks(ignores, now), marks(old, before));
  return ignores.filter((_, index) => !partners[index]);
}
