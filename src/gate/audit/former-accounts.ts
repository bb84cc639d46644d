// A forge shows old reviews under an account's present name, or under none once it is deleted. The policy that was in
// force at the time still has the old name.
import { isSameLogin, type ReviewedPull } from "../../adapters/forges/approval.js";
import { ForgeError } from "../../adapters/forges/errors.js";
import type { Forge, Review } from "../../adapters/forges/forge.js";
import { trustedRecord } from "../../adapters/forges/record.js";
import { POLICY_PATH, type Policy } from "../../core/policy/policy.js";
import { cleanApprovers, type HandoverFacts, hasLogin, listedIn } from "./handover.js";

/** Listed logins that no account has any more, each with its new name if the forge says it. */
export type FormerAccounts = Map<string, string | null>;

/** `witness` is a login that exists. Where the forge does not show that one either, it shows no accounts at all. */
export async function findFormerAccounts(
  { accounts }: Pick<Forge, "accounts">,
  logins: readonly string[],
  witness: string | null,
): Promise<FormerAccounts> {
  const ask = (login: string) =>
    accounts.currentLogin(login).then(
      (current) => ({ login, current }),
      (error: unknown) => {
        // The answer could only clear what is blocked, and many tokens may not ask.
        if (error instanceof ForgeError) return null;
        throw error;
      },
    );
  const answers = await Promise.all(logins.map(ask));
  const former = answers.flatMap((answer) => (answer && !isSameLogin(answer.current, answer.login) ? [answer] : []));
  const showsAccounts = former.some(({ current }) => current === null) && witness && (await ask(witness))?.current;
  return new Map(
    former.filter(({ current }) => current || showsAccounts).map(({ login, current }) => [login, current]),
  );
}

/** Credits each review that passes the test to a former login too. */
export function creditTo(login: string, reviews: readonly Review[], test: (review: Review) => boolean): Review[] {
  return reviews.map((review) =>
    test(review) ? { ...review, formerLogins: [...(review.formerLogins ?? []), login] } : review,
  );
}

/** Follows the renames that the forge confirms. */
export function withRenames(reviews: readonly Review[], former: FormerAccounts): Review[] {
  return [...former].reduce(
    (marked, [login, current]) => creditTo(login, marked, ({ reviewer }) => isSameLogin(current, reviewer)),
    [...reviews],
  );
}

/** Whether it has the bot's record, and its account was deleted. Forges give those to a user called ghost, or to nobody. */
export function isByDeletedBot(review: Review): boolean {
  return (review.reviewer === null || isSameLogin(review.reviewer, "ghost")) && trustedRecord(review) !== null;
}

export function goneLogins(former: FormerAccounts): string[] {
  return [...former].flatMap(([login, current]) => (current === null ? [login] : []));
}

/** Undefined for a pull request that cannot be a handover. */
export async function readHandoverFacts(
  { accounts }: Pick<Forge, "accounts">,
  { pull, reviews }: { pull: ReviewedPull; reviews: readonly Review[] },
  { touched, after }: { touched: readonly string[]; after: Policy | null | undefined },
  former: FormerAccounts,
): Promise<HandoverFacts | undefined> {
  const gone = goneLogins(former);
  if (!after || touched.join() !== POLICY_PATH || gone.every((login) => hasLogin(listedIn(after), login))) return;
  const people = [...(pull.author ? [pull.author] : []), ...cleanApprovers(pull, reviews)];
  const accessLevels = await Promise.all(people.map((login) => accounts.accessOf(login)));
  return { gone, after, administrators: people.filter((_, index) => accessLevels[index] === "admin") };
}

/** What to do about each former account that the policy still lists. */
export function formerAccountNotes(former: FormerAccounts, policy: Policy): string[] {
  const gone = goneLogins(former);
  const person = policy.maintainers.some((login) => !hasLogin(gone, login)) ? "a maintainer" : "an administrator";
  return [...former]
    .filter(([login]) => hasLogin(listedIn(policy), login))
    .map(([login, current]) =>
      current
        ? `${login} was renamed to ${current}. Update ${POLICY_PATH}, since someone else could take the old name.`
        : `The policy lists ${login}, which is not an account any more. Replace it in ${POLICY_PATH}, in a pull request that touches no other file and that ${person} opens or approves. That pull request may also hold the waivers.`,
    );
}
