export { InvalidFileError, type Problem, UserError } from "./base/errors.js";
export { loadSpec } from "./spec/load.js";
export type { Check, Invariant, Spec } from "./spec/spec.js";
