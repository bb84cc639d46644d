// --changed skips invariants whose inputs are the same at the merge base, and marks findings that it had as inherited.

import type { Finding, Result } from "../core/report/report.js";
import { commitSnapshot } from "../core/scope/committed.js";
import type { Snapshot } from "../core/scope/snapshot.js";
import { type Spec, withStrict } from "../core/spec/spec.js";
import { InvalidFileError, UserError } from "../util/errors.js";
import { mergeBase, renamesBetween, requireCommit } from "../util/git/repository.js";
import { secretMasker } from "../util/masking/mask.js";
import { oneLine } from "../util/text.js";
import { gradeChecks } from "./grade.js";
import type { CheckOptions } from "./options.js";
import { type PreparedCheck, prepareChecks } from "./prepare.js";
import type { CheckSubject, Project } from "./project.js";
import { requireGit } from "./root.js";
import { rulesIn } from "./rules.js";
import type { Session } from "./session.js";
import { withSteadyBlame } from "./steady-blame.js";
import { fingerprinter, pairFingerprints } from "./suppress/fingerprint.js";

export interface MergeBase {
  commit: string;
  snapshot: Snapshot;
  /** The merge base with its own rules. Null when it had none that can be read. */
  withOwnRules: CheckSubject | null;
  /** The merge base under the rules that decide what is inherited. A rule that the change adds inherits nothing. */
  forInheritance: CheckSubject | null;
  /** Old paths by new path. */
  renames(): Promise<Map<string, string>>;
}

export async function openMergeBase(project: Project, ref: string, options: CheckOptions): Promise<MergeBase> {
  requireGit(project, "--changed");
  const { root, files, ruleFiles, baseline } = project;
  const head = project.snapshot.commit;
  const commit = head && (await mergeBase(root, await requireCommit(root, ref, "--changed"), head));
  if (!commit) {
    throw new UserError(
      `--changed ${ref}: it shares no history with what is checked. In a shallow clone, run \`git fetch --unshallow\`.`,
    );
  }
  const snapshot = await commitSnapshot(root, commit);
  // Generated code that the change edits is sent on both sides, so that its old findings are inherited.
  const side = { snapshot, ruleFiles, env: project.env, loadOtherSide: async () => project.snapshot };
  const underOurRules = { ...side, spec: specForMergeBase(project, snapshot), baseline };
  const own = await rulesIn(snapshot, ref, files).catch((error: unknown) => {
    if (error instanceof InvalidFileError) return null;
    throw error;
  });
  // A spec that is kept outside the repository is no part of the change.
  const rules = files.spec.path === null ? underOurRules : own;
  const withOwnRules = rules && {
    ...rules,
    ...side,
    spec: withStrict(rules.spec, options),
    trusted: snapshot,
  };
  return {
    commit,
    snapshot,
    withOwnRules,
    forInheritance: options.rulesFrom === undefined ? withOwnRules : { ...underOurRules, trusted: project.trusted },
    renames: () => renamesBetween(root, commit, options.at === undefined ? null : head),
  };
}

/** Where the change renames a folder, the merge base has it under the name that the trusted spec gives. */
function specForMergeBase({ spec, followed, snapshot, trusted }: Project, mergeBase: Snapshot): Spec {
  if (!followed || !trusted.paths.some((path) => !snapshot.kindOf(path) && mergeBase.kindOf(path))) return spec;
  const { invariants, exclude } = followed.original;
  return { ...spec, invariants, exclude: [...new Set([...exclude, ...spec.exclude])] };
}

/** The ids of the invariants whose every input is as it was at the merge base. */
export async function unchangedSince(
  base: MergeBase,
  prepared: readonly PreparedCheck[],
  session: Session,
): Promise<Set<string>> {
  const inputs = new Map(prepared.map((one) => [one.task.invariant.id, one.inputs()]));
  const earlier = await prepareAt(base.withOwnRules, (id) => Boolean(inputs.get(id)), session);
  return new Set(
    earlier.filter((one) => one.inputs() === inputs.get(one.task.invariant.id)).map(({ task }) => task.invariant.id),
  );
}

/**
 * Marks findings as new or inherited by checking the merge base too. An untouched line is no proof of an old
 * violation: a change can break a rule by deleting a call, or by adding a second copy somewhere else.
 */
export async function markInherited(
  base: MergeBase,
  project: CheckSubject,
  results: readonly Result[],
  session: Session,
): Promise<Result[]> {
  const failed = results.filter((result) => result.grade === "fail");
  if (failed.length === 0) return [...results];
  const renames = await base.renames();
  const renamed = new Set(renames.values());
  const oldPath = (path: string) => renames.get(path) ?? path;
  const fingerprintOf = fingerprinter(project.snapshot);
  const fingerprintsOf = (findings: readonly Finding[]) =>
    findings
      .map(fingerprintOf)
      .map((one) => ({ ...one, path: oldPath(one.path), target: one.target && oldPath(one.target) }));

  // Where every finding is on a line that the base lacks, there is no need to pay for judging the base.
  const before = base.forInheritance;
  before?.snapshot.preload(failed.flatMap(({ findings }) => findings.map(({ path }) => oldPath(path))));
  const mask = secretMasker(project.env ?? process.env);
  const mayInherit = ({ findings, decided_by }: Result) =>
    decided_by === "exact" ||
    findings.some(({ path, quote }) =>
      oneLine(mask(before?.snapshot.text(oldPath(path)) ?? "")).includes(oneLine(quote?.split("\n")[0] ?? "")),
    );
  const ids = new Set(failed.filter(mayInherit).map(({ id }) => id));
  const oldChecks = await prepareAt(before, (id) => ids.has(id), session);
  // The base is not judged as an edit of the head, where a violation stands until it is cleared: one that the model
  // overlooked would be inherited.
  const judgeConfig = session.judgeConfig && { ...session.judgeConfig, followsUp: false };
  const earlier = before ? await gradeChecks(before, oldChecks, judgeConfig) : [];
  const inputIn = (checks: readonly PreparedCheck[], id: string) =>
    checks.find(({ task }) => task.invariant.id === id)?.modelInput;
  const newChecks = await prepareAt(project, (id) => inputIn(oldChecks, id) !== undefined, session);

  const marking = results.map(async (result): Promise<Result> => {
    const old = earlier.find(({ id }) => id === result.id);
    const oldFingerprints = (findings: readonly Finding[] = []) =>
      before ? findings.map(fingerprinter(before.snapshot)) : [];
    // An ignore in a renamed file is not trusted until it is merged. The violation is still an old one. The baseline
    // follows renames itself, and a finding that it does not follow would fail the branch after the merge.
    const suppressedBefore = oldFingerprints(
      old?.suppressed?.filter(({ path, by }) => by === "ignore" && renamed.has(path)),
    );
    const stillSuppressed = new Set(pairFingerprints(fingerprintsOf(result.suppressed ?? []), suppressedBefore));
    const expired = suppressedBefore.filter((one) => !stillSuppressed.has(one));
    const partners = pairFingerprints(fingerprintsOf(result.findings), [...oldFingerprints(old?.findings), ...expired]);
    const findings = result.findings.map(
      (finding, index) => ({ ...finding, status: partners[index] ? "inherited" : "new" }) as const,
    );
    if (old?.grade === "error") {
      const warning = `The merge base could not be judged, so every finding counts as new. ${old.rationale}`;
      return { ...result, findings, warnings: [...(result.warnings ?? []), warning] };
    }
    const [oldInput, newInput] = [inputIn(oldChecks, result.id), inputIn(newChecks, result.id)];
    if (!oldInput || !newInput || !judgeConfig) return { ...result, findings };
    const oldSuppressed = oldFingerprints(old?.suppressed);
    const wasSuppressed = (finding: Finding) =>
      pairFingerprints(fingerprintsOf([finding]), oldSuppressed).some(Boolean);
    const sides = { before: oldInput, after: newInput, renames };
    return withSteadyBlame({ ...result, findings }, sides, wasSuppressed, {
      ...judgeConfig,
      strict: project.spec.strict,
    });
  });
  return Promise.all(marking);
}

async function prepareAt(
  subject: CheckSubject | null,
  isWanted: (id: string) => boolean,
  session: Session,
): Promise<PreparedCheck[]> {
  if (!subject) return [];
  const invariants = subject.spec.invariants.filter(({ id }) => isWanted(id));
  // A scope that was empty at the base has nothing to compare with, which is not an error.
  return (await prepareChecks(subject, invariants, session.cache)).filter(({ task }) => task.scope.paths.length > 0);
}
