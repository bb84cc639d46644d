import type { Forge } from "./forge.js";
import { Http, type HttpOptions } from "./http/http.js";
import { type ForgeLocation, locate, tokenFor } from "./location.js";
import { addressOf, defaultRemote } from "./remote.js";
import { FORGES } from "./table.js";

export type { HttpOptions };

/** Which forge and which repository. Whatever is left out comes from the environment, then from the remote. */
export interface ForgeOptions {
  /** owner/repo. */
  slug?: string;
  /** The kind of forge, or an alias of it, as `--forge` takes it. */
  forge?: string;
  forgeUrl?: string;
  /** A git remote's name or URL. */
  remote?: string;
  /** Where tokens and the forge's URL are looked up. The default is `process.env`. */
  env?: NodeJS.ProcessEnv;
}

/** Loads the forge's client. Sends nothing yet. */
export async function openForge(location: ForgeLocation, token: string | null, options?: HttpOptions): Promise<Forge> {
  const definition = FORGES[location.kind];
  const http = new Http(location.apiUrl, definition.api, token, options);
  const createClient = await definition.loadClient();
  const { hasToken, gitAuthorization } = http;
  const requestCount = () => http.requestCount;
  return { ...createClient(location, http), location, definition, hasToken, gitAuthorization, requestCount };
}

/**
 * The forge of the repository at `cwd`, which may be outside git when the options say enough. Sends nothing yet.
 * `policyForge` picks the token that is sent, so take it from a policy that the change under review cannot edit.
 */
export async function connectForge(
  cwd: string,
  options: ForgeOptions & HttpOptions,
  policyForge?: string,
): Promise<Forge> {
  const { env = process.env, slug, forge, forgeUrl } = options;
  const name = options.remote ?? (await defaultRemote(cwd));
  const remote = name === null ? null : await addressOf(cwd, name);
  const location = locate({ slug, forge, forgeUrl, policyForge, remote, env });
  return openForge(location, tokenFor(location.kind, env), options);
}
