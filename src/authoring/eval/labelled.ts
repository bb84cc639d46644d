import type { CheckSubject } from "../../check/project.js";
import type { Invariant } from "../../core/spec/spec.js";

export interface LabelledLine {
  path: string;
  line: number;
}

/** A case with its right answer. Only `invariant` and what `open` gives may reach a model. */
export interface LabelledCase {
  name: string;
  expect: "pass" | "fail";
  /** Some of the violations, where the label names them. */
  places: LabelledLine[];
  invariant: Invariant;
  open(): Promise<CheckSubject>;
  /** For a pair: its other commit. */
  openOther?(): Promise<CheckSubject>;
}
