import { isSameLogin } from "../../adapters/forges/approval.js";
import { ForgeError, hasStatus } from "../../adapters/forges/errors.js";
import type { Forge, PinnedPull, Pull } from "../../adapters/forges/forge.js";
import { tokenVariablesOf } from "../../adapters/forges/names.js";
import type { ReviewWriter } from "../../adapters/forges/review-writer.js";
import { messageOf, UserError } from "../../util/errors.js";
import { findingKeyOf } from "./comments.js";
import type { ReviewClone } from "./fetch.js";

/** Everything that one account needs to review pull requests in one repository. */
export interface Reviewer {
  login: string;
  forge: Forge;
  writer: ReviewWriter;
  clone: ReviewClone;
  /** Receives errors that do not stop the review. */
  warn(line: string): void;
}

export async function openReviewer(
  forge: Forge,
  clone: ReviewClone,
  { login: given, warn }: { login?: string; warn: Reviewer["warn"] },
): Promise<Reviewer> {
  requireToken(forge);
  const login = await loginOf(forge, given);
  return {
    login,
    forge,
    clone,
    warn,
    writer: forge.reviewWriter({ login, isOurs: (comment) => findingKeyOf(comment) !== null }),
  };
}

/** Under a wrong name the bot would never find its own reviews, and would post them again and again. */
async function loginOf(forge: Forge, given: string | undefined): Promise<string> {
  const login = await forge.accounts.ownLogin().catch((error: unknown) => {
    if (!(error instanceof ForgeError) || error.status === 401) throw error;
    if (given !== undefined) return given;
    if (!hasStatus(error, 403, 404)) throw error;
    throw new ForgeError(
      `${error.message}\nIf the token is not allowed to read its own account, give --login NAME.`,
      error.status,
    );
  });
  if (given === undefined || isSameLogin(given, login)) return login;
  throw new UserError(`--login says ${given}, but the token belongs to ${login}. Remove --login, or check the token.`);
}

export function requireToken({ hasToken, location }: Forge): void {
  if (hasToken) return;
  const names = tokenVariablesOf(location.kind);
  throw new UserError(`A review needs the bot's token. Set ${names}, or name another variable with --token-env.`);
}

/** For a step whose failure must not stop the review: warns and gives null. `what` completes "Could not". */
export async function bestEffort<T>(
  { warn }: Pick<Reviewer, "warn">,
  what: string,
  work: Promise<T>,
): Promise<T | null> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(`Could not ${what}: ${messageOf(error)}`);
    return null;
  }
}

/** The pull request is no longer what was checked. */
export class PullChangedError extends UserError {
  override name = "MovedError";
}

export function requireOpenPull(pull: Pull): PinnedPull {
  const { number, state, head } = pull;
  if (state !== "open")
    throw new PullChangedError(`#${number} is ${state}. Only an open pull request can be reviewed.`);
  if (head === null) throw new UserError(`The forge names no head for #${number}. Try again in a moment.`);
  return { ...pull, head };
}

export async function requireSameHeadAndBase({ forge }: Reviewer, { number, head, base }: PinnedPull): Promise<void> {
  const now = requireOpenPull(await forge.pull(number));
  if (now.head === head && now.base === base) return;
  const change = now.head === head ? `was retargeted to ${now.base}` : `moved from ${head} to ${now.head}`;
  throw new PullChangedError(`#${number} ${change} during the check, so this review was discarded. Review it again.`);
}
