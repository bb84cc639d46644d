import type { Snapshot } from "../../core/scope/snapshot.js";
import { groupBy } from "../../util/collections.js";
import { fingerprinter, pairFingerprints } from "./fingerprint.js";
import { findIgnores, type Ignore } from "./ignores.js";

/** The ignores that an earlier snapshot lacks. One that was moved onto other code, or copied, counts as added. */
export function addedIgnores(ignores: readonly Ignore[], now: Snapshot, before: Snapshot): Ignore[] {
  const fingerprintsOf = (some: readonly Ignore[], snapshot: Snapshot) => {
    const fingerprint = fingerprinter(snapshot);
    return some.map(({ id, path, covers, closedBy }) =>
      fingerprint({ path, line: covers, target: `${id.toLowerCase()} ${closedBy}` }),
    );
  };
  const paths = [...groupBy(ignores, ({ path }) => path).keys()];
  before.preload(paths);
  const old = paths
    .flatMap((path) => findIgnores({ path, text: before.text(path) ?? "" }))
    .filter(({ reason }) => reason);
  const matches = pairFingerprints(fingerprintsOf(ignores, now), fingerprintsOf(old, before));
  return ignores.filter((_, index) => !matches[index]);
}
