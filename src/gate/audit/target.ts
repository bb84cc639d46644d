import { UserError } from "../../util/errors.js";
import { isShallow } from "../../util/git/clone.js";
import { findCommit, requireCommit } from "../../util/git/repository.js";
import type { AuditOptions } from "./options.js";
import type { Release } from "./range.js";

/** What is being released, and where the user said that the range starts. */
export interface AuditTarget extends Release {
  tag: string | undefined;
  from: Release | undefined;
}

export async function resolveTarget(root: string, options: AuditOptions): Promise<AuditTarget> {
  if (await isShallow(root)) {
    throw new UserError(
      "This clone is shallow, so part of the history cannot be audited. Run `git fetch --unshallow --tags`." +
        " In CI, fetch it all: `fetch-depth: 0` in Actions, `GIT_DEPTH: 0` in GitLab.",
    );
  }
  const { to } = options;
  const given = options.tag?.replace(/^refs\/tags\//, "");
  const commit = await (to === undefined && given !== undefined
    ? tagged(root, given)
    : requireCommit(root, to ?? "HEAD", "--to"));
  const named = to?.replace(/^refs\/tags\//, "");
  const tag = given ?? (named && (await findCommit(root, `refs/tags/${named}`)) ? named : undefined);
  const from =
    options.from === undefined
      ? undefined
      : { name: options.from, commit: await requireCommit(root, options.from, "--from") };
  return { name: tag ?? to ?? "HEAD", commit, tag, from };
}

async function tagged(root: string, tag: string): Promise<string> {
  const commit = await findCommit(root, `refs/tags/${tag}`);
  if (commit) return commit;
  throw new UserError(
    `--tag ${tag}: this repository has no such tag. Fetch it, or add --to HEAD to audit before tagging.`,
  );
}
