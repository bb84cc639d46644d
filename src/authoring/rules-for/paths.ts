import { resolve } from "node:path";
import type { Root } from "../../check/root.js";
import { UserError } from "../../util/errors.js";
import { pathFromRoot, realLocation } from "../../util/git/tracked.js";

/** A path that a user typed, as the repository spells it. It need not exist. The root is the empty string. */
export function pathInRepository({ cwd, root }: Root, given: string): string {
  if (given.trim() === "") throw new UserError("A path is empty. Name a file or a folder.");
  const file = resolve(cwd, given.includes("/") ? given : given.replaceAll("\\", "/"));
  const path = pathFromRoot(root, file) ?? pathFromRoot(root, realLocation(file));
  if (path === null) throw new UserError(`${given} is outside the repository at ${root}. Name a path inside it.`);
  return path;
}
