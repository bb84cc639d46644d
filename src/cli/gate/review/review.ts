import { openClone } from "../../../gate/merge/clone.js";
import { MergeGroupChecker } from "../../../gate/merge/merge-groups.js";
import { pullNumber } from "../../../gate/merge/reference.js";
import { renderReviewBody } from "../../../gate/review/body.js";
import { describeReviewResult, nextStepAfter, reviewOutcomeOf } from "../../../gate/review/describe.js";
import { cloneUrl } from "../../../gate/review/fetch.js";
import { OUTCOMES } from "../../../gate/review/outcome.js";
import { type ReviewResult, reviewPull } from "../../../gate/review/review.js";
import { bestEffort, openReviewer } from "../../../gate/review/reviewer.js";
import { withProgress } from "../../check/with-progress.js";
import { print, printJson } from "../../output.js";
import { emitReport } from "../../report-output.js";
import { printLine, safeLine } from "../merge/rows.js";
import {
  connectWithToken,
  forgeTokensFromFlags,
  judgeOptionsOf,
  type ReviewerFlags,
  remoteFor,
  warn,
} from "./access.js";

interface Flags extends ReviewerFlags {
  repo?: string;
  again?: boolean;
  format: "text" | "json";
}

export async function runReview(pr: string, flags: Flags): Promise<void> {
  const here = await openClone({ ...flags, slug: flags.repo }, "invariants review");
  const { location } = here.forge;
  const number = pullNumber(pr, location);
  const remote = (await remoteFor(location, flags, true))?.name ?? cloneUrl(location);
  const { forge, token } = await connectWithToken(location, forgeTokensFromFlags([location], flags), flags);
  const reviewer = await openReviewer(forge, { root: here.root, remote, token }, { login: flags.login, warn });

  const { again, dryRun } = flags;
  const result = await withProgress(flags, (listeners) =>
    reviewPull(reviewer, number, { judge: { ...judgeOptionsOf(flags), ...listeners }, again, dryRun }),
  );
  const queue = new MergeGroupChecker(reviewer, { judge: judgeOptionsOf(flags), dryRun, log: warn });
  const checking = queue.list([result.pull.base]).then((groups) => queue.check(groups));
  const hasQueueFailed = (await bestEffort(reviewer, "check the merge queue", checking)) === null;
  const lacksStatus = result.action !== "planned" && (!result.hasStatus || hasQueueFailed);
  process.exitCode = OUTCOMES[reviewOutcomeOf(result)].exitCode || (lacksStatus ? 2 : 0);
  if (flags.format === "json") return printJson(resultAsJson(result, reviewer.login));

  const report = result.content?.checked?.report;
  if (result.action === "planned") print(`${previewOf(result)}\n\n`);
  else if (report) await emitReport(report, { verbose: flags.verbose });
  printLine(describeReviewResult(result));
  const nextStep = result.action === "planned" ? null : nextStepAfter(result);
  if (nextStep) printLine(`Next: ${nextStep}`);
}

function previewOf({ content, comments }: ReviewResult & { action: "planned" }): string {
  const inline = comments.map(({ path, line, body }) => `--- on ${safeLine(path)}:${line}\n${body}`);
  return [renderReviewBody(content), ...inline].join("\n\n");
}

function resultAsJson(result: ReviewResult, reviewer: string): object {
  const { pull, action, content } = result;
  const { record } = result.action === "planned" ? result.content : result.current;
  return {
    version: 1,
    number: pull.number,
    url: pull.url,
    head: pull.head,
    base: pull.base,
    reviewer,
    action,
    outcome: reviewOutcomeOf(result),
    verdict: record.verdict,
    message: describeReviewResult(result),
    next_step: nextStepAfter(result),
    report: content?.checked?.report ?? null,
  };
}
