// What a merge would leave, and how that differs from the result that was reviewed. Two changes that each pass can
// break a rule together, so the review, `watch` and `merge` all ask these questions. Nothing here talks to a forge.
import { checkProject } from "../../check/check.js";
import type { CheckOptions } from "../../check/options.js";
import { prepareChecks } from "../../check/prepare.js";
import { openProject, type Project } from "../../check/project.js";
import { deciderOf } from "../../check/results.js";
import { fingerprinter, pairFingerprints } from "../../check/suppress/fingerprint.js";
import { isBlocking, newFindings } from "../../core/report/outcome.js";
import type { Report, Result } from "../../core/report/report.js";
import { commitSnapshot } from "../../core/scope/committed.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { type Invariant, SPEC_PATH } from "../../core/spec/spec.js";
import { memoryCache } from "../../util/cache/cache.js";
import { digestOf } from "../../util/digest.js";
import { mergeBases } from "../../util/git/changes.js";
import { trialMerge } from "../../util/git/trial-merge.js";

/** Options for the check. The caller cannot choose what is checked, or which rules apply. */
export type ModelCheckOptions = Omit<
  CheckOptions,
  "cwd" | "spec" | "at" | "staged" | "rulesFrom" | "changed" | "only" | "shard" | "answers"
>;

/** A head, merged into one commit of its base branch. */
export interface MergedCommit {
  base: string;
  /** The default is `base`. */
  rulesFrom?: string;
  /** It has the merged files. It is the head if that is up to date, or if they cannot be merged. */
  commit: string;
  obstacle?: "conflict" | "old git" | "no shared history";
}

export interface CheckedCommit {
  report: Report;
  snapshot: Snapshot;
  invariants: readonly Invariant[];
  hasModel: boolean;
  confirmModel?: string;
}

export async function mergedCommitOf(root: string, base: string, head: string): Promise<MergedCommit> {
  const forks = await mergeBases(root, base, head);
  if (forks.includes(base)) return { base, commit: head };
  if (forks.length === 0) return { base, commit: head, obstacle: "no shared history" };
  const trial = await trialMerge(root, base, head);
  if (trial && !trial.hasConflict) return { base, commit: trial.commit };
  return { base, commit: head, obstacle: trial ? "conflict" : "old git" };
}

export async function hasSpec(root: string, commit: string): Promise<boolean> {
  const snapshot = await commitSnapshot(root, commit);
  const path = snapshot.realPath(SPEC_PATH);
  return path !== null && snapshot.kindOf(path) !== undefined;
}

/** Checks by the base's rules, and marks the findings that the base has too as inherited. */
export async function checkMergedCommit(
  root: string,
  merged: MergedCommit,
  options: ModelCheckOptions & Pick<CheckOptions, "only">,
): Promise<CheckedCommit> {
  const { base, commit, rulesFrom = base } = merged;
  const project = await openMerged(root, merged);
  const only = options.only?.filter((id) => project.spec.invariants.some((invariant) => invariant.id === id));
  // An empty list would select every invariant.
  const exactOnly = options.exactOnly || only?.length === 0;
  const place = { at: commit, changed: base, rulesFrom };
  const { report, session } = await checkProject(project, { ...options, ...place, only, exactOnly });
  const { judgeConfig } = session;
  return {
    report,
    snapshot: project.snapshot,
    invariants: project.spec.invariants,
    hasModel: judgeConfig !== null,
    confirmModel: judgeConfig?.confirmer?.model,
  };
}

/**
 * The English rules that a model has to judge again: what it would be shown is neither what it was shown for
 * `judged`, nor what the base has by itself.
 */
export async function rulesToJudgeAgain(root: string, now: MergedCommit, judged: MergedCommit): Promise<string[]> {
  const inputs = await modelInputsOf(root, now);
  if (inputs.size === 0) return [];
  const ofBase = await modelInputsOf(root, { base: now.base, commit: now.base });
  const earlier = (await hasSpec(root, judged.base)) ? await modelInputsOf(root, judged) : new Map<string, null>();
  return [...inputs].flatMap(([id, digest]) => (digest !== ofBase.get(id) && digest !== earlier.get(id) ? [id] : []));
}

/** The digest is null where the rule cannot be judged at all. */
async function modelInputsOf(root: string, result: MergedCommit): Promise<Map<string, string | null>> {
  const project = await openMerged(root, result);
  const judged = project.spec.invariants.filter(
    (invariant) =>
      deciderOf(invariant) === "model" &&
      invariant.severity === "error" &&
      !project.followed?.deletedIds.includes(invariant.id),
  );
  const loadOtherSide = async () => project.trusted;
  const prepared = await prepareChecks({ ...project, loadOtherSide }, judged, memoryCache());
  return new Map(prepared.map(({ task, inputs }) => [task.invariant.id, inputs()]));
}

/**
 * The exact rules that the change adds or edits, with the findings that the base has gained since `earlier`.
 * The base's rules cannot show these.
 */
export async function violationsOfProposedRules(
  root: string,
  now: MergedCommit,
  earlier: MergedCommit,
  options: ModelCheckOptions,
): Promise<{ checked: CheckedCommit; violated: Result[] } | null> {
  const [own, trusted] = [await openProject({ cwd: root, at: now.commit }), await openMerged(root, now)];
  const known = new Set(trusted.spec.invariants.map((invariant) => digestOf(invariant)));
  const only = own.spec.invariants.filter((one) => one.check && !known.has(digestOf(one))).map(({ id }) => id);
  if (only.length === 0) return null;
  const checkOwn = async (project: Project, ids?: string[]): Promise<CheckedCommit> => {
    const { report } = await checkProject(project, { ...options, only: ids, exactOnly: true });
    return { report, snapshot: project.snapshot, invariants: project.spec.invariants, hasModel: false };
  };
  const checked = await checkOwn(own, only);
  if (!checked.report.results.some(isBlocking)) return null;
  const violated = violationsBeyond(checked, await checkOwn(await openProject({ cwd: root, at: earlier.commit })));
  return violated.length > 0 ? { checked, violated } : null;
}

/** The blocking results, with only the findings that `earlier` does not have. */
export function violationsBeyond(now: CheckedCommit, earlier: CheckedCommit | null): Result[] {
  return now.report.results.filter(isBlocking).flatMap((result) => {
    const known = earlier?.report.results.find(({ id }) => id === result.id);
    const partners = pairFingerprints(
      newFindings(result).map(fingerprinter(now.snapshot)),
      earlier && known ? newFindings(known).map(fingerprinter(earlier.snapshot)) : [],
    );
    const findings = newFindings(result).filter((_, index) => !partners[index]);
    return findings.length > 0 ? [{ ...result, findings }] : [];
  });
}

function openMerged(root: string, { base, commit, rulesFrom = base }: MergedCommit): Promise<Project> {
  return openProject({ cwd: root, at: commit, rulesFrom });
}
