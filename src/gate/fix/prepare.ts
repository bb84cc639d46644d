import { randomBytes } from "node:crypto";
import { resolve } from "node:path";
import { chooseStyle } from "../../adapters/forges/merging.js";
import { tokenVariablesOf } from "../../adapters/forges/names.js";
import { locateRules, specOnDisk } from "../../check/rules.js";
import { UserError } from "../../util/errors.js";
import { git, nulSeparated, runGit } from "../../util/git/git.js";
import { findCommit } from "../../util/git/repository.js";
import { listSome } from "../../util/text.js";
import { type Clone, fetchBranch, openClone } from "../merge/clone.js";
import { basePolicy } from "../merge/policy.js";
import { describeFixCheck } from "./attempt.js";
import { checkFix, digestOfRules, type FixCheck, openProjectAt } from "./check-fix.js";
import type { FixOptions } from "./options.js";
import { requirePublishable } from "./publish.js";
import type { FixRun } from "./record.js";

const DEFAULT_ATTEMPTS = 3;

export interface FixStart {
  run: FixRun;
  start: FixCheck;
  /** Null when no pull request is wanted, or there is nothing to fix. */
  clone: Clone | null;
}

export function goalOf({ pr, merge }: FixOptions): FixRun["goal"] {
  return merge ? "merge" : pr ? "pr" : "commit";
}

/** Checks the starting commit, and everything that would otherwise fail only after the agent was paid. Writes nothing. */
export async function prepareFix(root: string, options: FixOptions): Promise<FixStart> {
  const head = await findCommit(root, "HEAD");
  if (!head) throw new UserError("There is no commit to start from. Commit your files first.");
  const dirty = nulSeparated(
    await git(root, ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=normal"]),
  );
  if (dirty.length > 0) {
    const paths = listSome(dirty.map((row) => row.slice(3)));
    throw new UserError(
      `invariants fix needs a clean tree, and these are not committed: ${paths}. Commit or stash them.`,
    );
  }
  const spec = options.spec === undefined ? undefined : resolve(options.cwd ?? ".", options.spec);
  const task = { start: head, spec, only: options.only, exact_only: options.exactOnly, strict: options.strict };
  // Without this, a missing spec would be reported as an error in --rules-from.
  await specOnDisk(locateRules({ cwd: root, root, isGit: true }, spec).spec);
  const start = await checkFix(await openProjectAt(root, task, head), task, options);
  if (start.undecided.length > 0) {
    const why = describeFixCheck({ ...start, violated: [] });
    throw new UserError(
      `No fix could be confirmed, since ${why}. Fix that, or leave it out with --only or --exact-only.`,
    );
  }

  const goal = goalOf(options);
  const clone = goal === "commit" || start.violated.length === 0 ? null : await openClone(options, "--pr");
  const current = (await git(root, ["branch", "--show-current"])) || null;
  const base = options.base ?? current ?? (await clone?.forge.defaultBranch()) ?? "main";
  await requireBranchName(root, base, "--base");
  const wanted =
    options.branch ?? `invariants-fix/${[base, ...(options.only ?? [])].join("-").replace(/[^\w/-]+/g, "-")}`;
  const run: FixRun = {
    version: 1,
    id: randomBytes(4).toString("hex"),
    state: "running",
    goal,
    ...task,
    base,
    branch: await unusedBranchName(root, wanted, options.branch === undefined),
    attempts: options.attempts ?? DEFAULT_ATTEMPTS,
    used: 0,
    rules: digestOfRules(start.project),
    ids: start.violated.map(({ id }) => id),
    work: head,
    steps: [],
  };
  // The name on the remote stays the same from run to run, so that a later one updates the same pull request.
  if (run.branch !== wanted) run.remote_branch = wanted;
  if (clone) await requireForge(clone, run, options);
  return { run, start, clone };
}

export async function requireForge(clone: Clone, run: FixRun, options: FixOptions): Promise<void> {
  const { forge } = clone;
  if (!forge.hasToken)
    throw new UserError(`A pull request needs a token. Set ${tokenVariablesOf(forge.location.kind)}.`);
  if (!run.pull) await Promise.all([requirePublishable(clone, run), forge.openPulls()]);
  if (run.goal !== "merge") return;
  await chooseStyle(forge, options.style);
  await basePolicy(clone, run.base, await fetchBranch(clone, run.base), options.reviewer ?? []);
}

async function requireBranchName(root: string, name: string, flag: string): Promise<void> {
  if (!/^-|^HEAD$/.test(name) && (await runGit(root, ["check-ref-format", `refs/heads/${name}`])).status === 0) return;
  throw new UserError(`"${name}" is not a valid branch name. Choose another with ${flag}.`);
}

async function unusedBranchName(root: string, wanted: string, mayAddNumber: boolean): Promise<string> {
  await requireBranchName(root, wanted, "--branch");
  for (let number = 1; ; number++) {
    const name = number === 1 ? wanted : `${wanted}-${number}`;
    if (!(await findCommit(root, `refs/heads/${name}`))) return name;
    if (!mayAddNumber) throw new UserError(`The branch ${name} exists. Delete it, or pass another --branch.`);
  }
}
