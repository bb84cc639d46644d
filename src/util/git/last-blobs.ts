import { nulSeparated, runGit } from "./git.js";

/** The newest blob of each path in a commit's history. A path that the clone has never seen is left out. */
export async function lastBlobs(root: string, commit: string, paths: readonly string[]): Promise<Map<string, string>> {
  const log = ["log", "--raw", "-z", "--root", "--no-abbrev", "--no-renames", "--no-show-signature", "--format="];
  const input = `${[commit, "--", ...paths].join("\n")}\n`;
  const { stdout } = await runGit(root, ["--literal-pathspecs", "-c", "log.follow=false", ...log, "--stdin"], {
    input,
  });
  const fields = nulSeparated(stdout.toString());
  const blobs = new Map<string, string>();
  for (let at = 0; at + 1 < fields.length; at += 2) {
    const [, , before = "", after = "", status] = (fields[at] ?? "").trim().split(" ");
    const path = fields[at + 1] ?? "";
    if (!blobs.has(path)) blobs.set(path, status === "D" ? before : after);
  }
  return blobs;
}
