import { UserError } from "../base/errors.js";
import type { ForgeLocation } from "../forge/location.js";

const LINK = /^https?:\/\/[^/]+\/(.+?)(?:\/-)?\/(?:pulls?|merge_requests)\/(\d+)(?:[/?#].*)?$/i;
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
