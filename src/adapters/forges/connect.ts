import type { Forge } from "./forge.js";
import { giteaForge } from "./gitea/client.js";
import { githubForge } from "./github/client.js";
import { gitlabForge } from "./gitlab/client.js";
import { Http, type HttpOptions } from "./http.js";
import { type ForgeKind, type ForgeLocation, locate, tokenFor } from "./location.js";
import { addressOf, defaultRemote } from "./remote.js";

/** Which forge and which repository. Whatever is left out comes from the environment, then from the remote. */
export interface ForgeOptions {
  /** owner/repo. */
  slug?: string;
  /** gitea, forgejo, github or gitlab. */
  forge?: string;
  forgeUrl?: string;
  /** A git remote's name or URL. */
  remote?: string;
  /** Where tokens and the forge's URL are looked up. The default is `process.env`. */
  env?: NodeJS.ProcessEnv;
}

const CLIENTS: Record<ForgeKind, (location: ForgeLocation, http: Http) => Forge> = {
  gitea: giteaForge,
  github: githubForge,
  gitlab: gitlabForge,
};

/** Sends nothing yet. */
export function openForge(location: ForgeLocation, token: string | null, options?: HttpOptions): Forge {
  return CLIENTS[location.kind](location, new Http(location, token, options));
}

/**
 * The forge of the repository at `cwd`, which may be outside git when the options say enough. Sends nothing yet.
 * `policyForge` picks the token that is sent, so take it from a policy that the change under review cannot edit.
 */
export async function connectForge(
  cwd: string,
  options: ForgeOptions & HttpOptions,
  policyForge?: ForgeKind,
): Promise<Forge> {
  const { env = process.env, slug, forge, forgeUrl } = options;
  const name = options.remote ?? (await defaultRemote(cwd));
  const remote = name === null ? null : await addressOf(cwd, name);
  const location = locate({ slug, forge, forgeUrl, policyForge, remote, env });
  return openForge(location, tokenFor(location.kind, env), options);
}
