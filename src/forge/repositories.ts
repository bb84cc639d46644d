// The repositories that one operator serves: named as arguments, or in a list file.
import { uniqueBy } from "../base/collections.js";
import { linesOf } from "../base/decode.js";
import { InvalidFileError, type Problem, UserError } from "../base/errors.js";
import { MIB, readUserFile } from "../base/files.js";
import type { ForgeOptions } from "./connect.js";
import { type ForgeLocation, locate } from "./location.js";
import { addressOf, defaultRemote, parseRemote, type RemoteAddress } from "./remote.js";

export interface RepositoryOptions extends Omit<ForgeOptions, "slug"> {
  /**
   * A file with one repository on each line: `owner/repo`, or its URL, and then perhaps the kind of forge.
   * `#` starts a comment. It says where tokens go, so the operator keeps it outside any repository under review.
   */
  repos?: string;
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
  const { env = process.env } = options;
  const [name = "", forge = options.forge, ...rest] = entry.trim().split(/\s+/);
  if (rest.length > 0) throw new UserError(`"${entry}" is more than one repository. Write one on each line.`);
  const address = parseRemote(name);
  const shared = { forge, env, forgeUrl: options.forgeUrl };
  if (address.origin === null) return locate({ ...shared, slug: name, remote });
  // The forge's URL, where one is given, tells the sub-path. It must not draw a repository away from its own host.
  const given = options.forgeUrl ?? env.INVARIANTS_FORGE_URL;
  const isThere = given?.trim() && new URL(address.origin).hostname === hostOf(given);
  return locate(
    isThere
      ? { ...shared, remote: address }
      : { forge, env: { ...env, INVARIANTS_FORGE_URL: undefined }, remote: address },
  );
}

function hostOf(written: string): string | null {
  const url = written.includes("://") ? written.trim() : `https://${written.trim()}`;
  return URL.canParse(url) ? new URL(url).hostname : null;
}
