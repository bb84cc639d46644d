import type { PinnedPull } from "../../adapters/forges/forge.js";
import { deciderOf, withoutKeys } from "../../check/results.js";
import { exitCodeOf, isBlocking, isUndecided, summarise } from "../../core/report/outcome.js";
import type { Report } from "../../core/report/report.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { redactor } from "../../util/secrets.js";
import { errorsInRules } from "../rule-changes/errors.js";
import type { ProposedRuleChanges } from "../rule-changes/proposed.js";
import { type DiffLineFinder, diffLines } from "./diff.js";
import type { ReviewClone } from "./fetch.js";
import {
  type CheckedCommit,
  checkMergedCommit,
  type MergedCommit,
  type ModelCheckOptions,
  rulesToJudgeAgain,
  violationsBeyond,
  violationsOfProposedRules,
} from "./merged-commit.js";
import { type Dispute, reconsider, type SecondOpinion, withoutWithdrawn } from "./second-opinion.js";

export interface CheckedHead {
  report: Report;
  snapshot: Snapshot;
  findLine: DiffLineFinder;
}

/** Checks the head, and then a trial merge, because what has landed on the base since can break a rule with it. */
export async function checkHeadAndMerge(
  { root, token }: ReviewClone,
  { head, base: branch }: PinnedPull,
  base: string,
  { merged, files, isAccepted }: ProposedRuleChanges & { isAccepted: boolean },
  { dispute, ...options }: ModelCheckOptions & { dispute?: Dispute },
): Promise<{ checked: CheckedHead; reason?: string; secondOpinion?: SecondOpinion }> {
  const rulesFrom = isAccepted ? merged : base;
  const [alone, together] = [head, merged].map((commit) => ({ base, commit, rulesFrom })) as [
    MergedCommit,
    MergedCommit,
  ];
  let secondOpinion: SecondOpinion | undefined;
  const checkOne = async (subject: MergedCommit, only?: string[]): Promise<CheckedCommit> => {
    const first = await checkMergedCommit(root, subject, { ...options, only });
    if (!dispute) return first;
    const isAsBefore = !dispute.isNew && subject === alone && dispute.specDigest === first.report.spec_digest;
    if (isAsBefore) return { ...first, report: withoutWithdrawn(first.report, dispute) };
    const checkAgain = (more: ModelCheckOptions) => checkMergedCommit(root, subject, { ...options, ...more });
    const { report, opinion } = await reconsider(first, dispute, checkAgain);
    if (dispute.isNew) secondOpinion = joinOpinions(secondOpinion, opinion);
    return { ...first, report };
  };
  // Secrets are removed before Markdown escaping, which would make them unrecognisable.
  const hide = redactor(options.env ?? process.env, [token ?? ""]);
  const shown = ({ report, snapshot }: CheckedCommit, findLine: DiffLineFinder) => {
    const results = report.results.map((result) => withoutKeys(result, hide));
    return { checked: { report: { ...report, results }, snapshot, findLine }, secondOpinion };
  };

  const own = await checkOne(alone);
  const findLine = diffLines(root, own.report.base ?? base, head);
  if (merged === head) return shown(own, findLine);

  // A model has just judged the other English rules on the same files.
  const exactIds = own.invariants.filter((invariant) => deciderOf(invariant) !== "model").map(({ id }) => id);
  const modelIds = options.exactOnly ? [] : await rulesToJudgeAgain(root, together, alone);
  // A head that fails by itself is merged too: whoever overrules this review must have seen what the merge adds.
  const hasPassed = exitCodeOf(own.report) === 0;
  const unpassed = own.report.results.filter((one) => isBlocking(one) || isUndecided(one)).map(({ id }) => id);
  const after = await checkOne(together, [...exactIds, ...modelIds.filter((id) => !unpassed.includes(id))]);
  const isWorse = hasPassed ? exitCodeOf(after.report) !== 0 : violationsBeyond(after, own).length > 0;
  const canCheckProposed = files.length > 0 && !isWorse && (await errorsInRules(root, merged)).length === 0;
  const proposed = canCheckProposed ? await violationsOfProposedRules(root, together, alone, options) : null;
  if (!isWorse && !proposed) return shown(own, findLine);

  const checkedAgain =
    proposed?.violated ?? after.report.results.filter((one) => one.skipped_because !== "not-selected");
  const results = [...new Map([...own.report.results, ...checkedAgain].map((one) => [one.id, one])).values()];
  const report = { ...after.report, results, summary: summarise(results) };
  const difference = hasPassed ? "passes by itself, but not" : "has further findings";
  const reason = `The head ${difference} once it is merged with ${branch}. The report is of that merge. Merge ${branch} into the branch to see it.`;
  return { ...shown({ ...after, report }, async () => null), reason };
}

/** An invariant is cleared only if it is cleared both for the head and for the merge. */
function joinOpinions(first: SecondOpinion | undefined, second: SecondOpinion): SecondOpinion {
  if (!first) return second;
  const upheld = [...first.upheld, ...second.upheld];
  const cleared = [...new Map([...first.cleared, ...second.cleared].map((one) => [one.id, one])).values()];
  const problem = first.problem ?? second.problem;
  const wasModelAsked = first.wasModelAsked || second.wasModelAsked;
  return { ...second, wasModelAsked, upheld, cleared: cleared.filter(({ id }) => !upheld.includes(id)), problem };
}
