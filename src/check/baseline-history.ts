import { classify } from "../core/scope/content.js";
import type { Snapshot } from "../core/scope/snapshot.js";
import { readBlobs } from "../util/git/blobs.js";
import { lastBlobs } from "../util/git/last-blobs.js";
import { type BaselineEntry, withSketches } from "./suppress/baseline.js";
import { sketchOf } from "./suppress/sketch.js";

/**
 * Adds to the entries of each file that is gone a sketch of its last content, where the clone has that. The baseline
 * may have no sketch of the file, or one from long before it was renamed.
 */
export async function withLastSketches(project: {
  root: string;
  snapshot: Snapshot;
  baseline: BaselineEntry[];
}): Promise<BaselineEntry[]> {
  const { root, snapshot, baseline } = project;
  // A target that is not written as a file is a package.
  const files = baseline.flatMap(({ path, target = "", text }) =>
    text === null ? [] : [path, ...(/^\w[^:]*\/[^/]+\.\w+$/.test(target) ? [target] : [])],
  );
  const gone = [...new Set(files)].filter((path) => !snapshot.kindOf(path) && !/\n|^\/|(^|\/)\.\.(\/|$)|^$/.test(path));
  if (gone.length === 0 || snapshot.commit === null) return baseline;

  const ids = await lastBlobs(root, snapshot.commit, gone);
  const blobs = readBlobs(root, [...ids.values()]);
  const last = new Map(
    [...ids].map(([path, id]) => {
      const content = classify(path, blobs.get(id) ?? Buffer.of());
      return [path, content.kind === "text" ? sketchOf(content.text) : ""];
    }),
  );
  return baseline.map((entry) =>
    withSketches(entry, (path) => {
      const versions = [...(new Map(Object.entries(entry.sketches ?? {})).get(path)?.split(" ") ?? []), last.get(path)];
      return [...new Set(versions)].filter(Boolean).join(" ");
    }),
  );
}
