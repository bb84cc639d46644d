import { exampleSubject } from "../../check/known-cases.js";
import type { Project } from "../../check/project.js";
import { findInvariants } from "../../check/select.js";
import { UserError } from "../../util/errors.js";
import type { LabelledCase } from "./labelled.js";

/** The `[[invariant.example]]` tables of a spec. Each is judged as a repository that holds only its files. */
export function exampleCases(project: Project, only: readonly string[]): LabelledCase[] {
  const { spec, files } = project;
  const invariants = only.length > 0 ? findInvariants(spec, only) : spec.invariants;
  const cases = invariants
    .filter(({ kind }) => kind === "must")
    .flatMap((invariant) =>
      invariant.examples.map((example, index): LabelledCase => {
        const open = async () => exampleSubject(project, example);
        return { name: `${invariant.id} example ${index + 1}`, expect: example.expect, places: [], invariant, open };
      }),
    );
  if (cases.length > 0) return cases;
  throw new UserError(
    `${files.spec.name} has no examples to run. Add [[invariant.example]] tables with "expect" and "files", or name a file of pairs.`,
  );
}
