export interface Branches {
  /** The commit at the tip of a branch. Null when the forge shows no such branch. */
  tip(branch: string): Promise<string | null>;
  names(): Promise<string[]>;
  /** A small file on a branch, or null when the branch has no such file. */
  readFile(branch: string, path: string): Promise<Buffer | null>;
}
