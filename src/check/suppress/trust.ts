import type { Snapshot } from "../../core/scope/snapshot.js";
import { groupBy } from "../../util/collections.js";
import { fingerprinter, pairFingerprints } from "./fingerprint.js";
import { findIgnores, type Ignore } from "./ignores.js";

/** The ignores that an earlier snapshot lacks. One that was moved onto other code, or copied, counts as added. */
export function addedIgnores(ignores: readonly Ignore[], now: Snapshot, before: Snapshot): Ignore[] {
  const marks = (some: readonly Ignore[], snapshot: Snapshot) => {
    const mark = fingerprinter(snapshot);
    return some.map(({ id, path, covers, closedBy }) =>
      mark({ path, line: covers, target: `${id.toLowerCase()} ${closedBy}` }),
    );
  };
  const paths = [...groupBy(ignores, ({ path }) => path).keys()];
  before.preload(paths);
  const old = paths
    .flatMap((path) => findIgnores({ path, text: before.text(path) ?? "" }))
    .filter(({ reason }) => reason);
  const partners = pairFingerprints(marks(ignores, now), marks(old, before));
  return ignores.filter((_, index) => !partners[index]);
}
