// A model can pass some lines at the merge base and fail the same lines after a change that has nothing to do with
// them. So before such a finding is called new, the model is shown the change, and asked whether it is the cause.
import type { Finding } from "../../../core/report/report.js";
import { sum } from "../../../util/collections.js";
import { oneLine } from "../../../util/text.js";
import { changesBetween, excerptsOfChanges, type FileChange, isTouched } from "../prompt/changes.js";
import { mergeExcerpts, weightOfExcerpt } from "../prompt/excerpt.js";
import { relatedExcerpts } from "../prompt/related.js";
import { linesOfFinding, windowsAround } from "../prompt/windows.js";
import { placeOf } from "../verdict/verify.js";
import { askAndVerify } from "./ask-and-verify.js";
import { readCache, writeCache } from "./cache.js";
import { weightOfNotes } from "./decision-input.js";
import { type JudgeConfig, voterOf, votesFor } from "./judge-config.js";
import type { ModelInput } from "./model-input.js";
import { keyOf, roomFor } from "./voter.js";

export interface BlameQuestion {
  before: ModelInput;
  after: ModelInput;
  /** Old paths by new path. */
  renames: ReadonlyMap<string, string>;
  /** Findings that the verdict on the merge base does not have. */
  findings: readonly Finding[];
  /** Those that it has. */
  inherited: readonly Finding[];
}

export interface Blame {
  /** The findings that the change did not cause. */
  preexisting: Finding[];
  /** Why a finding in untouched code counts as new without an answer. */
  problem?: string;
}

const RELATED_BYTES = 8000;

/** Only a valid answer, from a majority of the votes, takes the blame off the change. */
export async function askWhoIsToBlame(question: BlameQuestion, judgeConfig: JudgeConfig): Promise<Blame> {
  const { before, after, renames, findings } = question;
  // Under another wording or context, the old code may have been right.
  if (before.ruleKey !== after.ruleKey) return { preexisting: [] };
  const oldLines = new Map([...before.sources].map(([path, { lines }]) => [path, lines]));
  const changes = changesBetween(oldLines, after.sources, renames);
  const untouched = findings.filter((finding) => !isWrittenByChange(finding, question, changes));
  if (untouched.length === 0) return { preexisting: [] };

  const around = windowsAround(after.sources, untouched, [20, 20]);
  const known = mergeExcerpts([...excerptsOfChanges(changes), ...around]);
  const cited = untouched.flatMap(({ quote, note }) => [quote ?? "", note]);
  const excerpts = mergeExcerpts([
    ...known,
    ...relatedExcerpts([...after.sources.values()], cited, known, RELATED_BYTES),
  ]);
  // A file that is only withheld now was not deleted, and must not be sent as if it had been.
  const deleted = changes.filter(({ source }) => !source);
  if (deleted.some(({ path }) => !after.isMissing(path))) return { preexisting: [] };
  const removed = changes.flatMap(({ hunks }) => hunks.flatMap((hunk) => hunk.removed));
  const weight = sum(excerpts, weightOfExcerpt) + weightOfNotes(untouched) + Buffer.byteLength(removed.join("\n-"));
  // The change may also lie in files that no model sees, such as the image that a line refers to.
  const listing = unsentChanges(before, after);

  const voters = Array.from({ length: votesFor(judgeConfig, after) }, (_, vote) => voterOf(judgeConfig, vote));
  if (voters.some((voter) => weight > roomFor(voter, after)))
    return { preexisting: [], problem: "The change does not fit in one request. Raise --budget." };
  const answers = await Promise.all(
    voters.map(async (voter) => {
      const key = keyOf(voter, after, "blame", before.scopeKey, after.scopeKey, untouched);
      const slot = { modelInput: after, key, excerpts: [] };
      const cached = readCache(voter, slot);
      if (cached) return [cached];
      const asked = [{ modelInput: after, reportedViolations: untouched }];
      return (await askAndVerify(voter, asked, { stage: "blame", excerpts, listing, changes })).map(([, answer]) => {
        writeCache(voter, slot, answer);
        return answer;
      });
    }),
  );
  const valid = answers.flat().filter(({ incomplete }) => incomplete === undefined);
  const acquitting = (finding: Finding) =>
    valid.filter(({ violations }) => !violations.map(placeOf).includes(placeOf(finding)));
  const preexisting = untouched.filter((finding) => acquitting(finding).length > voters.length / 2);
  const failed = answers.flat().find(({ incomplete }) => incomplete !== undefined);
  return { preexisting, problem: preexisting.length < untouched.length ? failed?.incomplete : undefined };
}

/** Whether the change is to blame for certain, including where the model would be shown the finding as old code. */
function isWrittenByChange(finding: Finding, question: BlameQuestion, changes: readonly FileChange[]): boolean {
  const { before, after, renames, inherited } = question;
  const { path } = finding;
  if (isTouched(finding, changes)) return true;
  if (finding.line === null) return !before.isMissing(path);
  const source = after.sources.get(path);
  const old = before.sources.get(path) ?? before.sources.get(renames.get(path) ?? path);
  if (!source || !old || !source.sharesLinesWith(old, ...linesOfFinding(finding))) return true;
  // A new copy of an old violation may have been paired with it, which leaves the original as the new one.
  const textOf = ({ line }: Finding) => oneLine(source.lines[(line ?? 0) - 1] ?? "");
  return inherited.some((one) => one.path === path && textOf(one) === textOf(finding) && isTouched(one, changes));
}

function unsentChanges(before: ModelInput, after: ModelInput): string[] {
  const only = (one: ModelInput, other: ModelInput, what: string) => {
    const shared = new Set(other.omitted.map(({ path }) => path));
    const paths = one.omitted.map(({ path }) => path).filter((path) => !shared.has(path) && !other.sources.has(path));
    return paths.map((path) => `${JSON.stringify(path)} (not shown; the change ${what} it)`);
  };
  return [...only(after, before, "adds"), ...only(before, after, "deletes")];
}
