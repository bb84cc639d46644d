import { posix } from "node:path";
import { UserError } from "../base/errors.js";
import type { Project } from "../check/project.js";
import { findInvariants } from "../check/select.js";
import { Snapshot } from "../scope/snapshot.js";
import type { Labelled } from "./labelled.js";

/** The `[[invariant.example]]` tables of a spec. Each is judged as a repository that holds only its files. */
export function exampleCases({ spec, trusted, files }: Project, only: readonly string[]): Labelled[] {
  const invariants = only.length > 0 ? findInvariants(spec, only) : spec.invariants;
  const cases = invariants
    .filter(({ kind }) => kind === "must")
    .flatMap((invariant) =>
      invariant.examples.map(({ expect, files: written }, index): Labelled => {
        const texts = Object.entries(written).map(([path, text]) => [posix.normalize(path.trim()), text]);
        const snapshot = Snapshot.fromFiles(Object.fromEntries(texts));
        const open = async () => ({ snapshot, trusted, spec, baseline: [], ruleFiles: [] });
        return { name: `${invariant.id} example ${index + 1}`, expect, places: [], invariant, open };
      }),
    );
  if (cases.length > 0) return cases;
  throw new UserError(
    `${files.spec.name} has no examples to run. Add [[invariant.example]] tables with "expect" and "files", or name a file of pairs.`,
  );
}
