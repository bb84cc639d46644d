import { commitSnapshot, stagedSnapshot } from "../core/scope/committed.js";
import type { Snapshot } from "../core/scope/snapshot.js";
import { folderSnapshot, workingTreeSnapshot } from "../core/scope/working-tree.js";
import { UserError } from "../util/errors.js";
import { GitError } from "../util/git/git.js";
import { renamesBetween, requireCommit } from "../util/git/repository.js";
import type { FollowedRules } from "./moved-globs.js";
import type { ProjectOptions } from "./options.js";
import { findRoot, type Root, requireGit } from "./root.js";
import { locateRules, type RuleFiles, type Rules, rulesIn, rulesOnDisk } from "./rules.js";

/** The files to check, and the rules to check them against. */
export interface CheckSubject extends Rules {
  snapshot: Snapshot;
  /**
   * The source of context files, and of the ignores that count. It is `snapshot` unless the rules come from elsewhere.
   */
  trusted: Snapshot;
  /** The paths of the spec and the baseline, where they are in the repository. */
  ruleFiles: string[];
  /** Loads the other side of the change. Generated code is kept from a model only if it is the same there. */
  loadOtherSide?(): Promise<Snapshot>;
  /** Its keys are masked in what a model is sent. The default is `process.env`. */
  env?: NodeJS.ProcessEnv;
}

export interface Project extends Root, CheckSubject {
  files: RuleFiles;
  /** With `--rules-from`, where the checked files have a spec of their own that differs. */
  followed?: Omit<FollowedRules, "spec">;
}

/** Finds the repository, takes the snapshot that the options ask for, and loads its rules. */
export async function openProject(options: ProjectOptions): Promise<Project> {
  const root = await findRoot(options);
  const files = locateRules(root, options.spec);
  const ruleFiles = [files.spec.path, files.baseline.path].filter((path) => path !== null);

  if (options.rulesFrom !== undefined) {
    const [snapshot, trusted] = await Promise.all([
      takeSnapshot(root, options),
      snapshotAt(root, options.rulesFrom, "--rules-from"),
    ]);
    const rules = await rulesIn(trusted, options.rulesFrom, files);
    if (rules) return withMovesFollowed({ ...root, files, ruleFiles, snapshot, trusted, ...rules }, options);
    const missing = `--rules-from ${options.rulesFrom}: that commit has no ${files.spec.path ?? files.spec.name}.`;
    throw new UserError(`${missing} Merge the spec first, or check without --rules-from.`);
  }

  // A commit is checked against its own spec, or against the one on disk if it has none.
  const taking = takeSnapshot(root, options);
  const hasOwnRules = options.spec === undefined && (options.at !== undefined || options.staged);
  const own = hasOwnRules ? await rulesIn(await taking, options.at ?? "", files) : null;
  const [snapshot, rules] = await Promise.all([taking, own ?? rulesOnDisk(files)]);
  return { ...root, files, ruleFiles, snapshot, trusted: snapshot, ...rules };
}

async function withMovesFollowed(project: Project, { at }: ProjectOptions): Promise<Project> {
  const { root, files, snapshot, trusted } = project;
  if (trusted.commit === null || trusted.paths.every((path) => snapshot.kindOf(path))) return project;
  const own = await rulesIn(snapshot, "", files).catch((error: unknown) => {
    if (error instanceof UserError && !(error instanceof GitError)) return null;
    throw error;
  });
  if (!own || own.spec.digest === project.spec.digest) return project;
  const renames = await renamesBetween(root, trusted.commit, at === undefined ? null : snapshot.commit);
  const { followMoves } = await import("./moved-globs.js");
  const { spec, ...followed } = followMoves(project.spec, own.spec, { before: trusted, after: snapshot, renames });
  return { ...project, spec, followed };
}

/** Without a merge base, the change is what differs from the trusted commit, or else whatever is not committed. */
export async function beforeChange({ root, snapshot, trusted, loadOtherSide }: Project): Promise<Snapshot> {
  if (loadOtherSide) return loadOtherSide();
  const isUncommitted = trusted === snapshot && snapshot.tree === null;
  return isUncommitted && snapshot.commit !== null ? commitSnapshot(root, snapshot.commit) : trusted;
}

/** With `--rules-from`: the error in the checked content's own spec or baseline, or null if there is none. */
export async function errorInOwnRules({ snapshot, trusted, files }: Project): Promise<string | null> {
  if (snapshot === trusted) return null;
  try {
    await rulesIn(snapshot, "", files);
    return null;
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
}

export async function takeSnapshot(
  root: Root,
  { at, staged }: Pick<ProjectOptions, "at" | "staged">,
): Promise<Snapshot> {
  if (at !== undefined && staged) throw new UserError("--at and --staged name different content. Drop one of them.");
  if (at !== undefined) return snapshotAt(root, at, "--at");
  if (!staged) return root.isGit ? workingTreeSnapshot(root.root) : folderSnapshot(root.root);
  requireGit(root, "--staged");
  return stagedSnapshot(root.root);
}

async function snapshotAt(root: Root, ref: string, flag: string): Promise<Snapshot> {
  requireGit(root, flag);
  return commitSnapshot(root.root, await requireCommit(root.root, ref, flag));
}
