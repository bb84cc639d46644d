// Looks for renamed and deleted accounts behind the pull requests that are blocked. A passing audit asks nothing.
import { isSameLogin } from "../../adapters/forges/approval.js";
import type { Review } from "../../adapters/forges/forge.js";
import { trustedRecord } from "../../adapters/forges/record.js";
import { matchesRef, normaliseLogins, type Policy } from "../../core/policy/policy.js";
import { once } from "../../util/memo.js";
import { type InspectedChange, mapChanges } from "./change.js";
import { decideChange } from "./decide-change.js";
import { type PolicyFacts, resolveEffectivePolicy } from "./effective-policy.js";
import {
  creditTo,
  type FormerAccounts,
  findFormerAccounts,
  goneLogins,
  isByDeletedBot,
  readHandoverFacts,
  withRenames,
} from "./former-accounts.js";
import { hasLogin, listedIn } from "./handover.js";
import { releasedTags } from "./releases.js";
import type { AuditSources } from "./verify-attribution.js";

export class AccountCheck {
  readonly former: FormerAccounts = new Map();
  readonly #asked = new Set<string>();
  readonly #tags = once(() => releasedTags(this.sources.root, this.sources.remote, this.sources.forge));

  constructor(
    readonly sources: AuditSources,
    readonly facts: Omit<PolicyFacts, "changes">,
  ) {}

  /** The policy's edits, with their reviews credited to former logins. */
  async applyToEdits(edits: readonly InspectedChange[]): Promise<InspectedChange[]> {
    // A handover must count before it can name the account that took over.
    const handedOver = await this.apply(edits, edits);
    return this.former.size > 0 ? this.apply(edits, handedOver) : handedOver;
  }

  async apply(changes: readonly InspectedChange[], edits: readonly InspectedChange[]): Promise<InspectedChange[]> {
    const { graph, forge } = this.sources;
    const { after, rejectedEdits } = resolveEffectivePolicy({ ...this.facts, changes: edits });
    await this.#lookUp(changes, ({ onto }) => after(onto[0]));
    if (this.former.size === 0) return [...changes];

    const gone = goneLogins(this.former);
    const accepted = edits.filter((change) => !rejectedEdits.has(change));
    const globs = after(graph.tip).tags;
    const releases = (await this.#tags()).filter(({ name, commit }) => commit !== graph.tip && matchesRef(globs, name));
    const mark = async (change: InspectedChange): Promise<InspectedChange> => {
      const { attribution, commit, onto, edit, ruleChanges, broughtFrom } = change;
      if (!attribution?.reviews || !attribution.head) return change;
      const isReleased = releases.some((release) => graph.reaches(release.commit, broughtFrom?.by ?? commit));
      const listed = after(onto[0]).reviewers;
      const reviews = listed
        .filter((login) => hasLogin(gone, login))
        .reduce(
          (marked, login) => {
            const successor = successorOf(login, accepted);
            // Anyone can write a record and then delete their account, so this never clears a change for its first release.
            const countsDeleted = isReleased && (successor !== null || listed.every((one) => hasLogin(gone, one)));
            const isOwn = (review: Review) =>
              isByDeletedBot(review)
                ? countsDeleted
                : isSameLogin(successor, review.reviewer) && !!trustedRecord(review);
            return creditTo(login, marked, isOwn);
          },
          withRenames(attribution.reviews, this.former),
        );
      const pull = { ...attribution.pull, head: attribution.head };
      const edited = { touched: ruleChanges.touched, after: edit?.after };
      return {
        ...change,
        attribution: { ...attribution, reviews },
        handover: await readHandoverFacts(forge, { pull, reviews }, edited, this.former),
      };
    };
    return mapChanges(changes, mark);
  }

  async #lookUp(changes: readonly InspectedChange[], policyOf: (change: InspectedChange) => Policy): Promise<void> {
    const all = changes.flatMap((change) => [change, ...(change.brought ?? [])]);
    const blocked = all.filter((one) => one.attribution && decideChange(one, policyOf(one), []).status === "blocked");
    const reviewers = new Set(all.flatMap(({ attribution }) => attribution?.reviews?.map((one) => one.reviewer) ?? []));
    const unseen = normaliseLogins(blocked.flatMap((change) => listedIn(policyOf(change)))).filter(
      (login) => !this.#asked.has(login) && ![...reviewers].some((reviewer) => isSameLogin(reviewer, login)),
    );
    for (const login of unseen) this.#asked.add(login);
    const witness = blocked.at(-1)?.attribution?.pull.author ?? null;
    for (const [login, current] of await findFormerAccounts(this.sources.forge, unseen, witness)) {
      this.former.set(login, current);
    }
  }
}

/** The one reviewer that was added by the edit that dropped this login. */
function successorOf(login: string, edits: readonly InspectedChange[]): string | null {
  for (const { edit } of edits) {
    if (!edit?.before || !hasLogin(edit.before.reviewers, login) || hasLogin(edit.after.reviewers, login)) continue;
    const known = listedIn(edit.before);
    const [added, another] = edit.after.reviewers.filter((reviewer) => !hasLogin(known, reviewer));
    if (added && !another) return added;
  }
  return null;
}
