// Judges a pull request's head by the rules of its base branch. Nothing here writes to the forge.
import { once } from "node:events";
import { InvalidFileError } from "../base/errors.js";
import { redact } from "../base/secrets.js";
import { checkProject } from "../check/check.js";
import type { CheckOptions } from "../check/options.js";
import { openProject, type Project } from "../check/project.js";
import type { PinnedPull } from "../forge/desk.js";
import { runGit } from "../git/git.js";
import { policyAt } from "../policy/load.js";
import type { Policy } from "../policy/policy.js";
import { exitCodeOf } from "../report/outcome.js";
import type { Report } from "../report/report.js";
import { commitSnapshot } from "../scope/committed.js";
import type { Snapshot } from "../scope/snapshot.js";
import { SPEC_PATH } from "../spec/spec.js";
import { diffLines, type LineFinder } from "./diff.js";
import type { Clone } from "./fetch.js";
import type { Outcome } from "./outcome.js";
import { changedPaths, type RuleChanges, ruleChangesOf } from "./rule-changes.js";

/** How to judge. What is judged, and by which rules, is not the caller's to choose. */
export type JudgeOptions = Omit<
  CheckOptions,
  "cwd" | "spec" | "at" | "staged" | "rulesFrom" | "changed" | "only" | "shard" | "answers"
> & {
  /** Seconds for the whole check. Past them, the review is undecided. */
  reviewTimeout?: number;
};

export interface Assessment {
  outcome: Outcome;
  /** Plain text that explains an outcome which the report does not. */
  reason?: string;
  checked?: { report: Report; snapshot: Snapshot; findLine: LineFinder };
  changes?: RuleChanges;
  /** The base branch's. */
  policy?: Policy | null;
}

const DEFAULT_TIMEOUT_S = 1800;

/** `base` is the tip of the base branch. Rejects only when the call is wrong or git fails. */
export async function assess(clone: Clone, pull: PinnedPull, base: string, options: JudgeOptions): Promise<Assessment> {
  try {
    const policy = await policyAt(clone.root, base);
    return { policy, ...(await judge(clone, pull, base, policy, options)) };
  } catch (error) {
    if (!(error instanceof InvalidFileError)) throw error;
    return { outcome: "undecided", reason: `The rules on ${pull.base} cannot be read.\n${error.message}` };
  }
}

async function judge(
  { root, token }: Clone,
  { head, base: branch }: PinnedPull,
  base: string,
  policy: Policy | null,
  options: JudgeOptions,
): Promise<Assessment> {
  const undecided = (reason: string): Assessment => ({ outcome: "undecided", reason });
  const mergeBases = (await runGit(root, ["merge-base", "--all", base, head])).stdout.toString().match(/\w+/g);
  if (!mergeBases) return undecided(`This head shares no history with ${branch}.`);
  const changed = await changedPaths(root, mergeBases, head);

  if (!(await hasSpec(root, base))) {
    const reason = `${branch} has no ${SPEC_PATH}, so there are no rules to hold this change to.`;
    // A change never supplies the rules that approve it.
    const bringsSpec = changed.includes(SPEC_PATH) && (await hasSpec(root, head));
    return bringsSpec ? { outcome: "needs-person", reason } : undecided(reason);
  }
  const project = await openProject({ cwd: root, at: head, rulesFrom: base });
  const changes = await ruleChangesOf(project, head, changed);
  const found = await checkInTime(project, { ...options, at: head, changed: base, rulesFrom: base });
  if (!found)
    return { ...undecided("The check ran out of time. What it had decided is cached for the next."), changes };

  const report = withoutSecrets(found, options.env ?? process.env, token ?? "");
  const checked = { report, snapshot: project.snapshot, findLine: diffLines(root, report.base ?? base, head) };
  return { ...conclude(report, changes, policy), checked, changes };
}

function conclude(report: Report, changes: RuleChanges, policy: Policy | null): Assessment {
  const code = exitCodeOf(report);
  if (code === 1 || changes.problem !== null) return { outcome: "violations" };
  if (code === 2) return { outcome: "undecided" };
  const musts = report.results.filter(({ kind }) => kind === "must");
  if (musts.length > 0 && musts.every(({ skipped_because }) => skipped_because === "exact-only")) {
    return { outcome: "undecided", reason: "Every invariant needs a model, so --exact-only left nothing to check." };
  }
  const changesRules = changes.files.length + changes.ignores.length > 0;
  return { outcome: changesRules && policy?.maintainers.length ? "needs-person" : "clean" };
}

async function hasSpec(root: string, commit: string): Promise<boolean> {
  const snapshot = await commitSnapshot(root, commit);
  const path = snapshot.realPath(SPEC_PATH);
  return path !== null && snapshot.kindOf(path) !== undefined;
}

/** Null when time ran out. It does not wait for a backend that ignores its signal. */
async function checkInTime(project: Project, options: CheckOptions & JudgeOptions): Promise<Report | null> {
  options.signal?.throwIfAborted();
  const stop = new AbortController();
  const abort = () => stop.abort();
  const timer = setTimeout(abort, (options.reviewTimeout ?? DEFAULT_TIMEOUT_S) * 1000);
  options.signal?.addEventListener("abort", abort);
  try {
    const stopped = once(stop.signal, "abort").then(() => null);
    const checked = await Promise.race([checkProject(project, { ...options, signal: stop.signal }), stopped]);
    options.signal?.throwIfAborted();
    return checked?.report ?? null;
  } catch (error) {
    options.signal?.throwIfAborted();
    if (stop.signal.aborted) return null;
    throw error;
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener("abort", abort);
  }
}

/** Before Markdown escapes them, after which a key would no longer be known. */
function withoutSecrets(report: Report, env: NodeJS.ProcessEnv, token: string): Report {
  const prose = new Set(["rationale", "incomplete", "quote", "note"]);
  const hide = (text: string) => redact(text, env, [token]);
  return JSON.parse(JSON.stringify(report), (key, value) => {
    if (prose.has(key) && typeof value === "string") return hide(value);
    return key === "warnings" || key === "evidence" ? value.map(hide) : value;
  });
}
