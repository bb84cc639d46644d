// A login that was given up can be registered again, by the team or by anyone else. The account's age tells it from the
// one that an older policy meant.
import { ForgeError } from "../../adapters/forges/errors.js";
import type { Forge } from "../../adapters/forges/forge.js";
import { trustedRecord } from "../../adapters/forges/record.js";
import type { Policy } from "../../core/policy/policy.js";
import type { InspectedChange } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import { hasLogin, listedIn } from "./handover.js";

export class ReusedLogins {
  readonly #createdAt = new Map<string, number | null>();

  constructor(
    readonly forge: Pick<Forge, "accounts">,
    readonly graph: CommitGraph,
  ) {}

  get isEmpty(): boolean {
    return [...this.#createdAt.values()].every((time) => time === null);
  }

  /** Asks about the logins that a blocked change drops, and about the reviewers if it has an unlisted bot's review. */
  async lookUp(blocked: InspectedChange, policy: Policy): Promise<void> {
    const listed = listedIn(policy);
    const hasOtherBot = blocked.attribution?.reviews?.some(
      (one) => trustedRecord(one) && !hasLogin(listed, one.reviewer),
    );
    const logins = [...(hasOtherBot ? policy.reviewers : []), ...listed.filter((login) => drops(blocked, login))];
    for (const login of logins) {
      if (this.#createdAt.has(login)) continue;
      const time = await this.forge.accounts.createdAt?.(login).catch((error: unknown) => {
        if (error instanceof ForgeError) return null;
        throw error;
      });
      this.#createdAt.set(login, time ?? null);
    }
  }

  /** The logins whose present accounts were made after this change was merged. */
  newerThan({ attribution }: InspectedChange): string[] {
    const mergedAt = attribution?.pull.mergedAt ?? Number.POSITIVE_INFINITY;
    return [...this.#createdAt].flatMap(([login, time]) => (time !== null && time > mergedAt ? [login] : []));
  }

  /**
   * The logins that were registered after an edit dropped them, and that the policy at `commit` still lists only because
   * that edit is not in force. Their owners are strangers to it.
   */
  takenOverAt(commit: string, rejectedEdits: Iterable<InspectedChange>): string[] {
    return [...rejectedEdits]
      .filter((edit) => this.graph.reaches(commit, edit.commit))
      .flatMap((edit) => this.newerThan(edit).filter((login) => drops(edit, login)));
  }
}

function drops({ edit }: InspectedChange, login: string): boolean {
  return !!edit?.before && hasLogin(listedIn(edit.before), login) && !hasLogin(listedIn(edit.after), login);
}
