import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { ANSWER_FOLDER_FILES, AnswerFolder } from "../adapters/models/answer-folder.js";
import { DiskCache } from "../util/cache/disk.js";
import { CACHE_FOLDER, cacheDirectory, cacheLimit } from "../util/cache/location.js";
import { UserError } from "../util/errors.js";
import { pathFromRoot, realLocation, trackedAt } from "../util/git/tracked.js";
import type { CheckOptions } from "./options.js";
import type { Root } from "./root.js";

/** The folders that verdicts are read back from. */
export interface Storage {
  disk?: DiskCache;
  answerFolder?: AnswerFolder;
  /** Globs for the files that this tool writes inside the repository. They are left out of every scope. */
  ownFiles: string[];
}

export async function openStorage(root: Root, options: CheckOptions & { dryRun?: boolean }): Promise<Storage> {
  const { env = process.env, answers } = options;
  const outputs = (options.outputs ?? []).flatMap((file) => pathFromRoot(root.root, resolve(root.cwd, file)) || []);
  // A folder cannot be written to, and would take all that is in it out of the scope.
  const storage: Storage = {
    ownFiles: outputs.filter((path) => statSync(join(root.root, path), { throwIfNoEntry: false })?.isFile()),
  };
  const violation = async (folder: string, flag: string, names: readonly string[]) => {
    // A change that could commit these files could plant its own verdict.
    const tracked = root.isGit ? await trackedAt(root.root, folder) : null;
    if (tracked)
      throw new UserError(
        `${folder} cannot be trusted, because git tracks ${tracked}. Give ${flag} a folder outside the tracked tree.`,
      );
    const inside = pathFromRoot(root.root, realLocation(folder));
    if (inside !== null) storage.ownFiles.push(...names.map((name) => `${inside}/${name}`));
    return folder;
  };
  if (options.cache !== false) {
    const folder = join(cacheDirectory(options.cacheDir, root.cwd, env), CACHE_FOLDER);
    storage.disk = new DiskCache(await violation(folder, "--cache-dir", ["**"]), cacheLimit(env));
  }
  if (answers !== undefined)
    storage.answerFolder = new AnswerFolder(
      await violation(resolve(root.cwd, answers), "--answers or --out", ANSWER_FOLDER_FILES),
      options,
    );
  return storage;
}
