// Which token goes to which repository. The bot's is best kept under a name of its own, apart from a person's.

import { type ForgeLocation, tokenFor } from "../../adapters/forges/location.js";
import { UserError } from "../../util/errors.js";
import { variable } from "../../util/process/environment.js";

/** A variable that holds a token, for one host, owner or repository, or for all. */
export interface TokenChoice {
  name: string;
  place: string | null;
}

export type ForgeTokens = Map<ForgeLocation, string>;

/** The most specific matching `--token-env` wins. If none matches, the forge's default variable is used. */
export function tokensFor(
  locations: readonly ForgeLocation[],
  choices: readonly TokenChoice[],
  env: NodeJS.ProcessEnv,
): ForgeTokens {
  const unmatched = choices.find((choice) => !locations.some((location) => specificityOf(choice, location) > 0));
  if (unmatched)
    throw new UserError(`--token-env: "${unmatched.place}" does not match any host, owner or repository in this run.`);
  const hosts = new Map<string, string>();
  const tokens: ForgeTokens = new Map();
  for (const location of locations) {
    const matching = choices.filter((choice) => specificityOf(choice, location) > 0);
    const choice = matching.sort((a, b) => specificityOf(a, location) - specificityOf(b, location)).at(-1);
    const token = choice ? variable(env, choice.name) : tokenFor(location.kind, env);
    // The message omits the variable's name, in case the user passed the token itself.
    if (token === undefined)
      throw new UserError(`The variable that --token-env names for ${location.slug} is not set.`);
    if (token === null) continue;
    const { host } = new URL(location.url);
    const other = hosts.get(token) ?? host;
    if (other !== host) {
      throw new UserError(`One token would go to both ${other} and ${host}. Add --token-env ${host}=VARIABLE.`);
    }
    hosts.set(token, host);
    tokens.set(location, token);
  }
  return tokens;
}

/** How specifically a choice matches a repository. Zero if it does not match. */
function specificityOf({ place }: TokenChoice, { url, slug }: ForgeLocation): number {
  if (place === null) return 1;
  const { host, hostname } = new URL(url);
  const wanted = `${place.toLowerCase()}/`;
  if (wanted === `${host}/` || wanted === `${hostname}/`) return 2;
  const isWithin = [slug, `${host}/${slug}`].some((path) => `${path.toLowerCase()}/`.startsWith(wanted));
  return isWithin ? 2 + wanted.replace(`${host}/`, "").length : 0;
}

/** The environment for a model's backend, which reads untrusted text and must not be able to approve it. */
export function withoutVariables(env: NodeJS.ProcessEnv, names: readonly string[]): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !names.includes(name)));
}
