// The repositories that one operator serves: named as arguments, or in a list file.
import { uniqueBy } from "../../util/collections.js";
import { linesOf } from "../../util/decode.js";
import { InvalidFileError, type Problem, UserError } from "../../util/errors.js";
import { MIB, readUserFile } from "../../util/files.js";
import type { ForgeOptions } from "./connect.js";
import { type ForgeLocation, locate } from "./location.js";
import { addressOf, defaultRemote, parseRemote, type RemoteAddress } from "./remote.js";

export interface RepositoryOptions extends Omit<ForgeOptions, "slug"> {
  /**
   * A file with one repository on each line: `owner/repo`, or its URL, and then perhaps the kind of forge.
   * `#` starts a comment. It says where tokens go, so the operator keeps it outside any repository under review.
   */
  repos?: string;
  /** The kind of the forge behind the remote, if a trusted policy names it. */
  policyForge?: string;
}

/**
 * Where each repository is, once each and in order. `names` are written like the lines of the file.
 * With no name and no file, the result is empty. Sends nothing.
 */
export async function listRepositories(
  cwd: string,
  names: readonly string[],
  options: RepositoryOptions,
): Promise<ForgeLocation[]> {
  const remoteName = options.remote ?? (await defaultRemote(cwd));
  const remote = remoteName === null ? null : await addressOf(cwd, remoteName);
  const read = (entry: string) => locateEntry(entry, remote, options);
  const locations = [...names.map(read), ...(options.repos === undefined ? [] : readList(options.repos, read))];
  return uniqueBy(locations, ({ apiUrl, slug }) => `${apiUrl} ${slug}`.toLowerCase());
}

function readList(file: string, read: (entry: string) => ForgeLocation): ForgeLocation[] {
  const problems: Problem[] = [];
  const locations = linesOf(readUserFile(file, MIB)).flatMap((line, index) => {
    const entry = line.replace(/(^|\s)#.*/, "").trim();
    try {
      return entry === "" ? [] : [read(entry)];
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      problems.push({ file, line: index + 1, message: error.message });
      return [];
    }
  });
  if (problems.length === 0 && locations.length === 0) {
    problems.push({ file, line: null, message: "it lists no repository. Write one owner/repo on each line." });
  }
  if (problems.length > 0) throw new InvalidFileError(problems);
  return locations;
}

function locateEntry(entry: string, remote: RemoteAddress | null, options: RepositoryOptions): ForgeLocation {
  const { env = process.env, forgeUrl, policyForge } = options;
  const [name = "", kind, ...rest] = entry.trim().split(/\s+/);
  if (rest.length > 0 || kind?.includes("/")) {
    throw new UserError(`"${entry}" is more than one repository. Write one on each line.`);
  }
  const address = parseRemote(name);
  const forge = kind ?? options.forge;
  if (address.origin === null) return locate({ forge, env, forgeUrl, policyForge, slug: name, remote });
  const given = (forgeUrl ?? env.INVARIANTS_FORGE_URL)?.trim();
  if (!given || new URL(address.origin).hostname === hostOf(given))
    return locate({ forge, env, forgeUrl, remote: address });
  // The flags describe one forge. Its address, kind and token must not be used for a repository on another host.
  const apart = { ...env, INVARIANTS_FORGE_URL: undefined, INVARIANTS_FORGE: undefined };
  return locate({ forge: kind, env: apart, remote: address });
}

function hostOf(written: string): string | null {
  const url = written.includes("://") ? written.trim() : `https://${written.trim()}`;
  return URL.canParse(url) ? new URL(url).hostname : null;
}
