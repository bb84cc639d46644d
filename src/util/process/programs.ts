import { accessSync, constants, existsSync, realpathSync, statSync } from "node:fs";
import { delimiter, dirname, isAbsolute, join, resolve, sep } from "node:path";

const EXTENSIONS = process.platform === "win32" ? [".exe", ".cmd"] : [""];

/** The absolute folders of PATH, split by whether the repository around `cwd` could have put a program there. */
export function searchPath(env: NodeJS.ProcessEnv, cwd: string): { outside: string[]; inside: string[] } {
  const root = repositoryAround(cwd, env);
  const folders = (env.PATH ?? env.Path ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
  const isInside = (folder: string) =>
    root !== undefined && [resolve(folder), real(folder)].some((path) => `${path}${sep}`.startsWith(`${root}${sep}`));
  return { outside: folders.filter((folder) => !isInside(folder)), inside: folders.filter(isInside) };
}

export function findProgram(name: string, folders: readonly string[]): string | undefined {
  return folders.flatMap((folder) => EXTENSIONS.map((extension) => join(folder, name + extension))).find(isProgram);
}

/** The outermost one, since a submodule is part of what is reviewed. A home folder kept in git does not count. */
function repositoryAround(cwd: string, env: NodeJS.ProcessEnv): string | undefined {
  const home = env.HOME && real(env.HOME);
  const folders: string[] = [];
  for (let folder = real(cwd); folder !== home && folder !== dirname(folder); folder = dirname(folder)) {
    folders.push(folder);
  }
  const holding = (name: string) => folders.findLast((folder) => existsSync(join(folder, name)));
  return holding(".git") ?? holding("invariants/invariants.toml") ?? folders[0];
}

function real(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
