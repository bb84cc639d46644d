import type { Case } from "../check/project.js";
import type { Invariant } from "../spec/spec.js";

export interface Place {
  path: string;
  line: number;
}

/** A case with its right answer. Only `invariant` and what `open` gives may reach a model. */
export interface Labelled {
  name: string;
  expect: "pass" | "fail";
  /** Some of the violations, where the label names them. */
  places: Place[];
  invariant: Invariant;
  open(): Promise<Case>;
}
