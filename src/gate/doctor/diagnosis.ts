import { UserError } from "../../util/errors.js";

export interface Diagnosis {
  topic: "spec" | "backend" | "policy" | "forge" | "token" | "reviewers" | "protection" | "hook";
  /** A `warning` is worth knowing and fails nothing. `skipped` does not apply here. `unknown` could not be checked. */
  state: "ok" | "warning" | "problem" | "skipped" | "unknown";
  /** For a problem, the text ends with how to fix it. */
  text: string;
}

export type DiagnosisResult = Omit<Diagnosis, "topic">;

const withState =
  (state: Diagnosis["state"]) =>
  (text: string): DiagnosisResult => ({ state, text });

export const [ok, warning, problem, skipped, unknown] = [
  withState("ok"),
  withState("warning"),
  withState("problem"),
  withState("skipped"),
  withState("unknown"),
];

/** The result of `work`, or the `UserError` that it threw. */
export async function orError<T>(work: () => T | Promise<T>): Promise<T | UserError> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof UserError) return error;
    throw error;
  }
}
