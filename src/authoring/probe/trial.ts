// Runs the ordinary check on a planted change, and decides whether it reported that change.
import { gradeChecks } from "../../check/grade.js";
import type { JudgeConfig } from "../../check/model/judge/judge.js";
import { prepareChecks } from "../../check/prepare.js";
import type { CheckSubject } from "../../check/project.js";
import { fingerprinter, pairFingerprints } from "../../check/suppress/fingerprint.js";
import type { Finding, Result } from "../../core/report/report.js";
import type { Invariant } from "../../core/spec/spec.js";
import type { Cache } from "../../util/cache/cache.js";
import { once } from "../../util/memo.js";
import { listSome, oneLine } from "../../util/text.js";
import { Overlay } from "../overlay.js";
import { changedLines, type Planting } from "./planting.js";
import type { Trial } from "./report.js";

/** A model may cite the start of the function that an edit broke, or the call that a removed test guarded. */
const NEARBY_LINES = 10;

export type TrialResult = Pick<Trial, "outcome" | "reason" | "findings">;

export interface Checker {
  cache: Cache;
  /** Called for each check. Null when there is no model to ask. */
  judgeConfig(): JudgeConfig | null;
}

export async function checkOne(subject: CheckSubject, invariant: Invariant, checker: Checker): Promise<Result> {
  const prepared = await prepareChecks(subject, [invariant], checker.cache);
  const [result] = await gradeChecks(subject, prepared, checker.judgeConfig());
  if (!result) throw new Error("A check gave no result");
  return result;
}

/** The trials of one invariant. */
export class TrialRunner {
  /** The result with nothing planted. A model is asked for it only if a finding may be an old one. */
  readonly unplanted = once(() => checkOne(this.subject, this.invariant, this.checker));

  constructor(
    readonly subject: CheckSubject,
    readonly invariant: Invariant,
    readonly checker: Checker,
  ) {}

  async run({ edits = new Map(), reportedIn }: Planting): Promise<TrialResult> {
    const { subject, invariant } = this;
    const before = subject.snapshot;
    const snapshot = new Overlay(before, edits);
    const planted = { ...subject, snapshot, loadOtherSide: async () => before };
    const result = await checkOne(planted, invariant, this.checker);
    const doubt = doubtIn(result);
    // Votes or a confirmation that are still to come could withdraw a model's finding.
    if (doubt !== undefined && !invariant.check) return notCaught("undecided", doubt);

    const changes = new Map([...edits].map(([path, text]) => [path, changedLines(before.text(path) ?? "", text)]));
    const isOnAddedLine = ({ path, line }: Finding) =>
      line !== null && changes.get(path)?.added.includes(line) === true;
    if (invariant.check) {
      const findings = result.findings.filter((one) => isOnAddedLine(one) && one.path === (reportedIn ?? one.path));
      if (findings.length > 0) return { outcome: "caught", findings };
      return doubt === undefined ? missed(result, isOnAddedLine) : notCaught("undecided", doubt);
    }

    const fingerprintOf = fingerprinter(snapshot);
    const isOnNewText = (finding: Finding) =>
      isOnAddedLine(finding) && !oneLine(before.text(finding.path) ?? "").includes(fingerprintOf(finding).text ?? "");
    const isAtChange = ({ path, line, quote }: Finding) => {
      const { added = [], removed = [] } = changes.get(path) ?? {};
      const last = (line ?? 0) + (quote ?? "").split("\n").length - 1;
      return (
        line !== null && [...added, ...removed].some((at) => at >= line - NEARBY_LINES && at <= last + NEARBY_LINES)
      );
    };
    if (result.findings.length === 0) return missed(result, isAtChange);
    // A line that was rewritten may have been a violation already, so only a pure addition is certainly new.
    const onlyAdds = [...changes.values()].every(({ removed }) => removed.length === 0);
    const certain = onlyAdds ? result.findings.filter(isOnNewText) : [];
    if (certain.length > 0) return { outcome: "caught", findings: certain };

    const old = await this.unplanted();
    const oldDoubt = doubtIn(old);
    if (oldDoubt !== undefined)
      return notCaught("undecided", `It is not known whether the code failed before the change. ${oldDoubt}`);
    const partners = pairFingerprints(result.findings.map(fingerprintOf), old.findings.map(fingerprinter(before)));
    const fresh = result.findings.filter((_, index) => !partners[index]);
    if (fresh.length === 0) return missed(result, isAtChange);
    const lost = old.findings.length - partners.filter(Boolean).length;
    const findings = fresh.filter(isAtChange);
    if (findings.length > 0 && fresh.length > lost) return { outcome: "caught", findings };
    const places = listSome(fresh.map(({ path, line }) => (line === null ? path : `${path}:${line}`)));
    const why = findings.length > 0 ? "may be an old finding, cited on another line" : "is not at the planted change";
    return notCaught("undecided", `The check reported ${places}, which ${why}.`);
  }
}

function doubtIn({ grade, rationale, incomplete }: Result): string | undefined {
  return grade === "error" ? rationale : incomplete;
}

function notCaught(outcome: "missed" | "undecided", reason: string): TrialResult {
  return { outcome, reason, findings: [] };
}

function missed({ grade, rationale, suppressed = [] }: Result, isPlanted: (finding: Finding) => boolean): TrialResult {
  const hidden = suppressed.find(isPlanted);
  if (hidden)
    return notCaught("missed", `It was found, but ${hidden.by === "ignore" ? "an ignore" : "the baseline"} hides it.`);
  if (grade === "fail") return notCaught("missed", "The rule fails without this change too, and reported nothing new.");
  return notCaught("missed", `The check passed: ${rationale}`);
}
