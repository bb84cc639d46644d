// Looks for renamed and deleted accounts behind the pull requests that are blocked. A passing audit asks nothing.
import { isSameLogin, isSoleMaintainer } from "../../adapters/forges/approval.js";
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
import { ReusedLogins } from "./reused-logins.js";
import type { AuditSources } from "./verify-attribution.js";

export class AccountCheck {
  readonly former: FormerAccounts = new Map();
  readonly #asked = new Set<string>();
  readonly #reused: ReusedLogins;
  readonly #tags = once(() => releasedTags(this.sources.root, this.sources.remote, this.sources.forge));

  constructor(
    readonly sources: AuditSources,
    readonly facts: Omit<PolicyFacts, "changes">,
  ) {
    this.#reused = new ReusedLogins(sources.forge, sources.graph);
  }

  /** The policy's edits, with their reviews credited to former logins. */
  async applyToEdits(edits: readonly InspectedChange[]): Promise<InspectedChange[]> {
    // A handover must count before it can name the account that took over.
    const handedOver = await this.apply(edits, edits);
    if (this.former.size === 0 && this.#reused.isEmpty) return handedOver;
    const marked = await this.apply(edits, handedOver);
    const { rejectedEdits } = resolveEffectivePolicy({ ...this.facts, changes: marked });
    for (const login of this.#reused.takenOverAt(this.sources.graph.tip, rejectedEdits.keys())) {
      this.former.set(login, null);
    }
    return marked;
  }

  async apply(changes: readonly InspectedChange[], edits: readonly InspectedChange[]): Promise<InspectedChange[]> {
    const { graph, forge } = this.sources;
    const { after, rejectedEdits } = resolveEffectivePolicy({ ...this.facts, changes: edits });
    await this.#lookUp(changes, ({ onto }) => after(onto[0]));
    if (this.former.size === 0 && this.#reused.isEmpty) return [...changes];

    const accepted = edits.filter((change) => !rejectedEdits.has(change));
    const globs = after(graph.tip).tags;
    const releases = (await this.#tags()).filter(({ name, commit }) => commit !== graph.tip && matchesRef(globs, name));
    const mark = async (change: InspectedChange): Promise<InspectedChange> => {
      const { attribution, commit, onto, edit, ruleChanges, broughtFrom } = change;
      if (!attribution?.reviews || !attribution.head) return change;
      const isReleased = releases.some((release) => graph.reaches(release.commit, broughtFrom?.by ?? commit));
      const policy = after(onto[0]);
      const listed = policy.reviewers;
      const strangers = this.#reused.takenOverAt(broughtFrom?.by ?? onto[0] ?? "", rejectedEdits.keys());
      const reused = [...this.#reused.newerThan(change), ...strangers];
      const former: FormerAccounts = new Map([...reused.map((login) => [login, null] as const), ...this.former]);
      const gone = goneLogins(former);
      const given = attribution.reviews.filter(({ reviewer }) => !hasLogin(strangers, reviewer));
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
          withRenames(given, former),
        );
      const pull = { ...attribution.pull, head: attribution.head };
      const edited = { touched: ruleChanges.touched, after: edit?.after };
      // The only maintainer's rule changes rest on their being the author, under the name that the policy had for them.
      const [author = pull.author] =
        [...former].find(([login, current]) => isSameLogin(current, pull.author) && isSoleMaintainer(policy, login)) ??
        [];
      return {
        ...change,
        attribution: { ...attribution, pull: { ...attribution.pull, author }, reviews },
        handover: await readHandoverFacts(forge, { pull, reviews }, edited, former),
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
    for (const change of blocked) await this.#reused.lookUp(change, policyOf(change));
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
