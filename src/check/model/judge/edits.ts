// A scope that fits one request is read whole once. After an edit, the model is shown the difference from that reading.
// Only a whole reading is built on, never the answer about an edit, so that mistakes cannot add up.
import type { Finding } from "../../../core/report/report.js";
import { compareText, sum } from "../../../util/collections.js";
import { digestOf } from "../../../util/digest.js";
import { changesBetween, excerptsOfChanges, type FileChange, followChanges } from "../prompt/changes.js";
import { mergeExcerpts, weightOfExcerpt } from "../prompt/excerpt.js";
import { relatedExcerpts } from "../prompt/related.js";
import { weightOf } from "../prompt/source.js";
import { windowsAround } from "../prompt/windows.js";
import { verifyCitation } from "../verdict/citation.js";
import { sortedUnique } from "../verdict/verify.js";
import type { Shown, VerifiedAnswer } from "./ask-and-verify.js";
import { listingOf, weightOfNotes } from "./decision-input.js";
import type { FollowUpInvariant } from "./follow-up.js";
import type { ModelInput } from "./model-input.js";
import { keyOf, roomFor, type Voter } from "./voter.js";

/** The answer about a whole scope. The scope's lines are cached beside it, once for all invariants. */
interface WholeReading {
  scopeKey: string;
  violations: Finding[];
  passages: Finding[];
}

type ScopeLines = [path: string, lines: readonly string[]][];

export interface EditRequest {
  asked: FollowUpInvariant[];
  shown: Shown;
  weight: number;
}

/** Below this, the instructions are much of a request, and showing less source saves little. */
const SMALLEST_SCOPE_BYTES = 12_000;
/** An edit request that is larger than this share of the scope is not worth the risk of needing the scope as well. */
const MOST_SHARE = 0.5;
const RELATED_SHARE = 0.08;
/** A few, so that work on one branch does not evict the reading of another. */
const READINGS_KEPT = 4;

/** Whether a scope is large enough to be judged from its edits later. */
export function isWorthKeeping({ sources }: ModelInput): boolean {
  return weightOf([...sources.values()]) >= SMALLEST_SCOPE_BYTES;
}

export function keepReading(voter: Voter, modelInput: ModelInput, answer: VerifiedAnswer): void {
  if (answer.incomplete !== undefined) return;
  const { scopeKey, sources } = modelInput;
  const lines: ScopeLines = [...sources].map(([path, source]) => [path, source.lines]);
  if (!voter.cache.get(keyOfLines(scopeKey))) voter.cache.set(keyOfLines(scopeKey), lines);
  const passages = sortedUnique([...answer.passages, ...answer.support]);
  const others = readingsOf(voter, modelInput).filter((reading) => reading.scopeKey !== scopeKey);
  const readings = [{ scopeKey, violations: answer.violations, passages }, ...others];
  voter.cache.set(keyOf(voter, modelInput, "readings"), readings.slice(0, READINGS_KEPT));
}

/** The smallest request about an edit for invariants over the same files. Undefined if they must be read whole. */
export function planEdit(voter: Voter, batch: readonly ModelInput[]): EditRequest | undefined {
  const readings = batch.map((modelInput) => readingsOf(voter, modelInput));
  const requests = (readings[0] ?? []).flatMap(({ scopeKey }) => {
    const shared = readings.flatMap((own) => own.find((reading) => reading.scopeKey === scopeKey) ?? []);
    const lines = shared.length === batch.length ? voter.cache.get<ScopeLines>(keyOfLines(scopeKey)) : undefined;
    return (lines && editRequest(voter, batch, shared, lines)) ?? [];
  });
  return requests.sort((a, b) => a.weight - b.weight)[0];
}

function editRequest(
  voter: Voter,
  batch: readonly ModelInput[],
  readings: readonly WholeReading[],
  earlierLines: ScopeLines,
): EditRequest | undefined {
  const [first] = batch;
  // A file that left the scope may have been excluded so that it is not sent, so it is not shown as deleted either.
  if (!first || earlierLines.some(([path]) => !first.sources.has(path))) return undefined;
  const changes = changesBetween(new Map(earlierLines), first.sources);
  // Then only something that the model never sees has changed, such as a masked secret or a file that is not sent.
  if (changes.length === 0) return undefined;

  const asked: FollowUpInvariant[] = [];
  for (const [index, modelInput] of batch.entries()) {
    const follow = (findings: readonly Finding[] = []) =>
      findings
        .flatMap((finding) => followChanges(finding, changes) ?? [])
        .filter((finding) => typeof verifyCitation(finding, modelInput) !== "string");
    const { violations = [], passages } = readings[index] ?? {};
    const standing = follow(violations);
    if (standing.length < violations.length) return undefined;
    asked.push({ modelInput, reportedViolations: standing, passages: follow(passages), standing });
  }

  const sources = [...first.sources.values()];
  const findings = asked.flatMap(({ standing, passages }) => [...standing, ...passages]);
  const known = mergeExcerpts([...excerptsOfChanges(changes), ...windowsAround(first.sources, findings, [1, 5])]);
  const removed = changes.flatMap(({ hunks }) => hunks.flatMap((hunk) => hunk.removed));
  const related = relatedExcerpts(
    sources,
    [...removed, ...editedLines(changes)],
    known,
    weightOf(sources) * RELATED_SHARE,
  );
  const excerpts = mergeExcerpts([...known, ...related]).sort((a, b) => compareText(a.source.path, b.source.path));
  const listing = listingOf(first, roomFor(voter, first));
  const weight = sum(excerpts, weightOfExcerpt) + weightOfNotes(findings) + [...removed, ...listing].join().length;
  if (weight > weightOf(sources) * MOST_SHARE) return undefined;
  return { asked, shown: { stage: "edit", excerpts, listing, changes }, weight };
}

/** The new lines, and the headers that they are nested in: a changed function matters to its callers. */
function editedLines(changes: readonly FileChange[]): string[] {
  return changes.flatMap(({ source, hunks }) =>
    hunks.flatMap(({ from, to }) => {
      if (!source) return [];
      const headers = [...source.enclosing(from), ...source.enclosing(from - 1)];
      return [...source.lines.slice(from, to), ...headers.map((index) => source.lines[index] ?? "")];
    }),
  );
}

function readingsOf(voter: Voter, modelInput: ModelInput): WholeReading[] {
  return voter.cache.get<WholeReading[]>(keyOf(voter, modelInput, "readings")) ?? [];
}

function keyOfLines(scopeKey: string): string {
  return digestOf("scope lines", scopeKey);
}
