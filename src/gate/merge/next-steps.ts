// What to do about each condition that is not met.
import type { Condition } from "./conditions.js";
import type { MergeReadiness } from "./readiness.js";

export function nextStepsFor(readiness: MergeReadiness): string[] {
  return readiness.conditions.flatMap((condition) =>
    condition.state === "met" ? [] : nextStepFor(condition, readiness),
  );
}

function nextStepFor({ name, state }: Condition, { pull, ci }: MergeReadiness): string {
  const { number, base } = pull;
  const review = `\`invariants review ${number}\``;
  const wait = `\`invariants wait ${number}\``;
  if (state === "unknown" && name === "rules")
    return `Deal with that cause and try again, or merge ${base} into the branch, so that the review checks the result.`;
  if (state === "unknown") return `Deal with what could not be read, and run \`invariants status ${number}\`.`;
  switch (name) {
    case "pull":
      if (pull.state === "closed") return "Reopen the pull request.";
      return pull.isDraft
        ? "Mark the pull request as ready for review."
        : `Look at the new commits, then pass --head ${pull.head}.`;
    case "ci":
      if (state === "failed") return "Push a fix for the failed checks, or run them again if the failure was a fluke.";
      return ci?.checks.length
        ? `Wait for CI with ${wait}.`
        : `Wait for CI with ${wait}. If it does not start, run it on this head from the forge.`;
    case "approval":
      if (state === "failed") return `Push a fix, or follow the other steps in the review: ${pull.url}`;
      return `Get this head approved by those named above. The bot reviews it when \`watch\` next polls, or when ${review} runs with its token.`;
    case "rules":
      return state === "stale"
        ? `Run ${review} with the bot's token, or wait for \`watch\` to do so. Or set up a model here, as for \`invariants check\`.`
        : `Merge ${base} into the branch, fix what \`invariants check --changed ${base}\` reports, and push.`;
  }
}
