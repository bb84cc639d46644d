import { UserError } from "../../util/errors.js";

export interface Diagnosis {
  topic: "spec" | "backend" | "policy" | "forge" | "token" | "reviewers" | "protection" | "hook";
  /** A `warning` is worth knowing and fails nothing. `skipped` does not apply here. `unknown` could not be checked. */
  state: "ok" | "warning" | "problem" | "skipped" | "unknown";
  /** A problem's text ends with its mend. */
  text: string;
}

export type DiagnosisResult = Omit<Diagnosis, "topic">;

const say =
  (state: Diagnosis["state"]) =>
  (text: string): DiagnosisResult => ({ state, text });

export const [ok, warning, problem, skipped, unknown] = [
  say("ok"),
  say("warning"),
  say("problem"),
  say("skipped"),
  say("unknown"),
];

/** The value, or the error that the user can mend. */
export async function orError<T>(work: () => T | Promise<T>): Promise<T | UserError> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof UserError) return error;
    throw error;
  }
}
