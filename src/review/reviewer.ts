import { messageOf, UserError } from "../base/errors.js";
import type { Desk, PinnedPull } from "../forge/desk.js";
import type { Forge, Pull } from "../forge/forge.js";
import { whoAmI } from "../forge/identity.js";
import { TOKEN_NAMES } from "../forge/location.js";
import { openDesk } from "../forge/open-desk.js";
import { keyIn } from "./comments.js";
import type { Clone } from "./fetch.js";

/** One account at work on one repository. */
export interface Reviewer {
  login: string;
  forge: Forge;
  desk: Desk;
  clone: Clone;
  /** Receives what went wrong without stopping the review. */
  warn(line: string): void;
}

export async function openReviewer(
  forge: Forge,
  clone: Clone,
  { login: given, warn }: { login?: string; warn: Reviewer["warn"] },
): Promise<Reviewer> {
  requireToken(forge);
  const login = given ?? (await whoAmI(forge));
  return { login, forge, clone, warn, desk: openDesk(forge, { login, isOurs: (comment) => keyIn(comment) !== null }) };
}

export function requireToken({ http, location }: Forge): void {
  if (http.hasToken) return;
  const names = TOKEN_NAMES[location.kind].join(" or ");
  throw new UserError(`A review needs the bot's token. Set ${names}, or name another variable with --token-env.`);
}

/** For a nicety, whose failure must not cost the review. `what` completes "Could not". */
export async function optional<T>({ warn }: Pick<Reviewer, "warn">, what: string, work: Promise<T>): Promise<T | null> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(`Could not ${what}: ${messageOf(error)}`);
    return null;
  }
}

/** The pull request is no longer what was checked. */
export class MovedError extends UserError {
  override name = "MovedError";
}

export function pin(pull: Pull): PinnedPull {
  const { number, state, head } = pull;
  if (state !== "open") throw new MovedError(`#${number} is ${state}. Only an open pull request can be reviewed.`);
  if (head === null) throw new UserError(`The forge names no head for #${number}. Try again in a moment.`);
  return { ...pull, head };
}

export async function requireUnmoved({ forge }: Reviewer, { number, head, base }: PinnedPull): Promise<void> {
  const now = pin(await forge.pull(number));
  if (now.head === head && now.base === base) return;
  const change = now.head === head ? `was pointed at ${now.base}` : `moved from ${head} to ${now.head}`;
  throw new MovedError(`#${number} ${change} meanwhile, so this review was dropped. Review it again.`);
}
