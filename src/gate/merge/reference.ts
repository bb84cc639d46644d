import type { ForgeLocation } from "../../adapters/forges/location.js";
import { FORGES } from "../../adapters/forges/table.js";
import { UserError } from "../../util/errors.js";
import { git } from "../../util/git/git.js";
import { findCommit } from "../../util/git/repository.js";
import type { Clone } from "./clone.js";

const PULL_SEGMENTS = Object.values(FORGES).map(({ urls }) => urls.pullSegment);
const LINK = new RegExp(
  String.raw`^https?://[^/]+/(.+?)(?:/-)?/(?:${PULL_SEGMENTS.join("|")})/(\d+)(?:[/?#].*)?$`,
  "i",
);
const SHORT = /^(?:(\S+\/\S+)[#!]|[#!])?(\d+)$/;

/** Reads 12, #12, !12, owner/repo#12 or a link. A link never chooses the host: it only has to name this repository. */
export function pullNumber(written: string, { slug }: Pick<ForgeLocation, "slug">): number {
  const [, path, digits] = LINK.exec(written.trim()) ?? SHORT.exec(written.trim()) ?? [];
  const number = Number(digits);
  if (!(number > 0 && number < 2 ** 31)) {
    throw new UserError(`"${written}" is not a pull request. Give its number, such as 12, or its link.`);
  }
  if (path === undefined || `/${path}`.toLowerCase().endsWith(`/${slug.toLowerCase()}`)) return number;
  throw new UserError(`${written} is not in ${slug}. Run this in a clone of ${path}, or choose it with --remote.`);
}

/** The open pull request of the branch that is checked out. A fork's branch may have its name, but not its commits. */
export async function currentPullNumber({ root, remote, forge }: Clone): Promise<number> {
  const branch = await git(root, ["branch", "--show-current"]);
  const known = await Promise.all(["HEAD", `refs/remotes/${remote}/${branch}`].map((ref) => findCommit(root, ref)));
  const [only, ...others] = (await forge.openPulls()).filter(
    ({ headBranch, head }) => headBranch === branch && head !== null && known.includes(head),
  );
  if (only && others.length === 0) return only.number;
  throw new UserError(
    `Cannot find exactly one open pull request for ${branch || "this commit"} at your local commit. Give its number.`,
  );
}
