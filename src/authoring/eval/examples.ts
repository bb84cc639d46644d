import { posix } from "node:path";
import type { Project } from "../../check/project.js";
import { findInvariants } from "../../check/select.js";
import { Snapshot } from "../../core/scope/snapshot.js";
import { UserError } from "../../util/errors.js";
import type { LabelledCase } from "./labelled.js";

/** The `[[invariant.example]]` tables of a spec. Each is judged as a repository that holds only its files. */
export function exampleCases({ spec, trusted, files }: Project, only: readonly string[]): LabelledCase[] {
  const invariants = only.length > 0 ? findInvariants(spec, only) : spec.invariants;
  const cases = invariants
    .filter(({ kind }) => kind === "must")
    .flatMap((invariant) =>
      invariant.examples.map(({ expect, files: written }, index): LabelledCase => {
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
