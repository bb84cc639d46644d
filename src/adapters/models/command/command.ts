import { runChild } from "../../../util/process/child.js";
import { withoutForgeTokens } from "../../../util/process/environment.js";
import { type Attempt, AttemptError, type BackendConfig, MAX_ANSWER_BYTES, tokenCountsOf } from "../attempt.js";
import { answerTooLongError } from "../deadline.js";
import { describeExit } from "../failures.js";

/** EX_TEMPFAIL, the usual status for "try again later". */
const TRY_AGAIN = 75;
/** What shells exit with for a program that cannot be run or is not there. */
const CANNOT_RUN = [126, 127];

/** Writes `{"prompt", "schema"}` to a shell command, and takes what it prints as the answer. */
export function commandAttempt({ cwd, env, model }: BackendConfig, command: string): Attempt {
  const childEnv = { ...withoutForgeTokens(env), ...(model && { INVARIANTS_MODEL: model }) };
  return async ({ prompt, schema }, context) => {
    context.countRequest();
    const result = await runChild(command, [], {
      cwd,
      env: childEnv,
      shell: true,
      input: `${JSON.stringify({ prompt, schema })}\n`,
      maxBytes: MAX_ANSWER_BYTES,
      signal: context.signal,
    });
    if (result.outcome === "printed too much") throw answerTooLongError();
    if (result.status === 0) {
      context.countTokens(tokenCountsOf(prompt, result.stdout));
      return result.stdout.replace(/^\uFEFF/, "");
    }
    const summary = describeExit("The command", result, env);
    if (result.outcome === "not started" || CANNOT_RUN.some((status) => status === result.status)) {
      throw new AttemptError(`${summary} Check --command or INVARIANTS_COMMAND.`, "run");
    }
    throw new AttemptError(summary, result.status === TRY_AGAIN ? "attempt" : "request");
  };
}
