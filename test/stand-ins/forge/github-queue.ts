// GitHub's merge queue on `main`. It builds a commit for each entry on top of the one before, and lands those commits.
import { GraphQLError } from "graphql";
import { connection, type GraphqlExtension, type Slice } from "./github-graphql.js";
import type { StoredPull } from "./model.js";
import type { HostedRepo } from "./repo.js";
import { latestStatuses } from "./statuses.js";

interface Entry {
  pull: StoredPull;
  base: string;
  commit: string;
}

const QUEUES = new WeakMap<HostedRepo, StandInQueue>();

export class StandInQueue {
  entries: Entry[] = [];

  /** With HEADGREEN, a group that passes lands with all before it, even those that failed. */
  constructor(
    readonly repo: HostedRepo,
    readonly style: "merge" | "squash" = "merge",
    readonly strategy: "ALLGREEN" | "HEADGREEN" = "ALLGREEN",
  ) {
    QUEUES.set(repo, this);
  }

  add(pull: StoredPull): Entry {
    const { bare } = this.repo;
    const base = this.entries.at(-1)?.commit ?? this.repo.tip();
    const parents = this.style === "merge" ? [base, pull.head] : [base];
    const entry = { pull, base, commit: bare.commitTree(bare.mergedTree(base, pull.head), parents, pull.title) };
    bare.setRef(`refs/heads/gh-readonly-queue/main/pr-${pull.number}-${base}`, entry.commit);
    this.entries.push(entry);
    return entry;
  }

  remove(pull: StoredPull): void {
    for (const entry of this.entries.splice(0)) if (entry.pull !== pull) this.add(entry.pull);
  }

  /** The state of the `invariants` status on each group. */
  states(): (string | undefined)[] {
    return this.entries.map(
      ({ commit }) => latestStatuses(this.repo, commit).find((one) => one.name === "invariants")?.state,
    );
  }

  /** Lands what may land. */
  advance(): void {
    const states = this.states();
    const count =
      this.strategy === "HEADGREEN"
        ? states.lastIndexOf("success") + 1
        : [...states, "end"].findIndex((state) => state !== "success");
    for (const { pull, commit } of this.entries.splice(0, count)) {
      this.repo.markMerged(pull, commit, this.style);
      this.repo.bare.setRef("refs/heads/main", commit);
    }
  }
}

export const mergeQueues: GraphqlExtension = {
  repository: (_call, repo) => ({
    mergeQueue({ branch }: { branch: string }) {
      const queue = branch === "main" ? QUEUES.get(repo) : undefined;
      const entries = (slice: Slice) =>
        connection([...(queue?.entries ?? []).entries()], slice, ([at, { pull, base, commit }]) => ({
          position: at + 1,
          baseCommit: { oid: base },
          headCommit: { oid: commit },
          pullRequest: { number: pull.number, headRefOid: pull.head },
        }));
      return queue && { id: "MQ_1", configuration: { mergingStrategy: queue.strategy }, entries };
    },
  }),
  pull(_call, repo, pull) {
    const at = QUEUES.get(repo)?.entries.findIndex((entry) => entry.pull === pull) ?? -1;
    return { mergeQueueEntry: at === -1 ? null : { position: at + 1 } };
  },
  root({ forge }) {
    const locate = (id = "") => {
      const [, repoId, number] = id.split("_").map(Number);
      const repo = [...forge.repos.values()].find((one) => one.id === repoId);
      const [queue, pull] = [repo && QUEUES.get(repo), repo?.pulls[(number ?? 0) - 1]];
      if (queue && pull) return { queue, pull };
      throw refusal("No merge queue was found");
    };
    return {
      enqueuePullRequest({ input }: { input: Record<string, string> }) {
        const { queue, pull } = locate(input.pullRequestId);
        if ((input.expectedHeadOid ?? pull.head) !== pull.head) throw refusal("The head has changed");
        if (queue.entries.some((entry) => entry.pull === pull)) throw refusal("It is already in the queue");
        return queue.add(pull);
      },
      dequeuePullRequest({ input }: { input: Record<string, string> }) {
        const { queue, pull } = locate(input.id);
        queue.remove(pull);
        return {};
      },
    };
  },
};

function refusal(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { type: "UNPROCESSABLE" } });
}
