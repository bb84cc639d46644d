import { appendFileSync, lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { codeOf, UserError } from "../../util/errors.js";
import { describeFileError } from "../../util/files.js";
import { pathFromRoot, realLocation } from "../../util/git/tracked.js";

export interface NewFile {
  /** From the repository root. */
  path: string;
  text: string;
}

/** Something to add to a repository. Nothing that is there already is changed. */
export interface Addition extends NewFile {
  /** The text goes at the end of a file that exists. */
  isAppended?: boolean;
  /** A file that is of use only if this one is written. */
  companion?: NewFile;
  /** What is left for the user to do once it is written. */
  next?: string[];
}

export interface Added {
  path: string;
  /** `kept`: the file was there, and stays as it was. */
  action: "wrote" | "extended" | "kept";
  next: string[];
}

export function exists(root: string, path: string): boolean {
  try {
    // A broken link counts as an existing file, and must not be overwritten.
    return lstatSync(join(root, path)) !== undefined;
  } catch {
    return false;
  }
}

export function addAll(root: string, additions: readonly Addition[]): Added[] {
  const stray = additions.find(({ path, isAppended }) => {
    return pathFromRoot(root, realLocation(join(root, isAppended ? path : dirname(path)))) === null;
  });
  if (stray) throw new UserError(`${stray.path} is behind a link that leaves the repository. Nothing was written.`);
  return additions.flatMap((addition) => add(root, addition));
}

function add(root: string, { path, text, isAppended, companion, next = [] }: Addition): Added[] {
  const file = join(root, path);
  try {
    mkdirSync(dirname(file), { recursive: true });
    if (isAppended) appendFileSync(file, text);
    else writeFileSync(file, text, { flag: "wx" });
  } catch (error) {
    if (codeOf(error) === "EEXIST" && exists(root, path)) return [{ path, action: "kept", next: [] }];
    throw new UserError(`Cannot write ${path}: ${describeFileError(error)}. Fix that, and run this again.`, {
      cause: error,
    });
  }
  return [{ path, action: isAppended ? "extended" : "wrote", next }, ...(companion ? add(root, companion) : [])];
}
