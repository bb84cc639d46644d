import { textAt } from "../../../util/json.js";
import type { ForgeClient, HistoryReader } from "../client.js";
import { unlessAbsent } from "../errors.js";
import { requireNumber } from "../json.js";
import type { Pull } from "../pull.js";
import type { RepositoryApi } from "./api.js";
import { goesInto, readRestPull } from "./rest-pull.js";

export interface RestReaders {
  shared: Pick<HistoryReader, "defaultBranch" | "pull" | "pullRef" | "commitUrl">;
  readPull(item: unknown): Pull;
  /** Reads those of the items that go into this repository. */
  readOwnPulls(items: readonly unknown[]): Promise<Pull[]>;
}

/**
 * What Gitea and GitHub have in common. `pullSegment` is the path segment before the number in a pull request's link,
 * and `complete` adds what only one of them has.
 */
export function restReaders(
  { address, http, route }: RepositoryApi,
  pullSegment: string,
  complete = (pull: Pull, _item: unknown) => pull,
): RestReaders {
  const home = `${address.url}/${address.slug}`;
  const readPull = (item: unknown) =>
    complete(
      readRestPull(item, (number) => `${home}/${pullSegment}/${number}`),
      item,
    );
  const repositoryField = async (field: string) => textAt(await unlessAbsent(http.get(route)), field);
  return {
    shared: {
      defaultBranch: () => repositoryField("default_branch"),
      pull: async (number) => readPull(await http.get(`${route}/pulls/${number}`)),
      pullRef: (number) => `refs/pull/${number}/head`,
      commitUrl: (commit) => `${home}/commit/${commit}`,
    },
    readPull,
    async readOwnPulls(items) {
      const isOwn = await Promise.all(
        items.map((item) => goesInto(item, address.slug, () => repositoryField("full_name"))),
      );
      return items.filter((_, index) => isOwn[index]).map(readPull);
    },
  };
}

/** Creates and updates pull requests on Gitea and GitHub. */
export function restPullWriter(
  { http, route }: RepositoryApi,
  history: HistoryReader,
): Pick<ForgeClient, "createPull" | "updatePull"> {
  return {
    async createPull({ branch, base, title, body }) {
      const created = await http.send("POST", `${route}/pulls`, { head: branch, base, title, body });
      return history.pull(requireNumber(created, "number"));
    },
    async updatePull(number, { title, body }) {
      await http.send("PATCH", `${route}/pulls/${number}`, { title, body });
    },
  };
}
