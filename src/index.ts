export { InvalidFileError, type Problem, UserError } from "./base/errors.js";
export { check } from "./check/check.js";
export type { CheckOptions } from "./check/options.js";
export { exitCodeOf } from "./report/outcome.js";
export type { Progress } from "./report/progress.js";
export type { Finding, Grade, Report, Result, Usage } from "./report/report.js";
export { loadSpec } from "./spec/load.js";
export type { Check, Invariant, Spec } from "./spec/spec.js";
