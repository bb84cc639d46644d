import { textAt } from "../../util/json.js";
import { unlessAbsent } from "./errors.js";
import type { Forge, Pull } from "./forge.js";
import type { Http } from "./http.js";
import type { ForgeLocation } from "./location.js";
import { goesInto, readRestPull } from "./rest-pull.js";

export interface RestReaders {
  shared: Pick<Forge, "location" | "http" | "route" | "defaultBranch" | "pull" | "pullRef" | "commitUrl">;
  readPull(item: unknown): Pull;
  /** Reads those of the items that go into this repository. */
  readOwnPulls(items: readonly unknown[]): Promise<Pull[]>;
}

/** What Gitea and GitHub have in common. `pullPage` is the step before the number in a pull request's link. */
export function restReaders(location: ForgeLocation, http: Http, pullPage: string): RestReaders {
  const route = `repos/${location.slug}`;
  const home = `${location.url}/${location.slug}`;
  const readPull = (item: unknown) => readRestPull(item, (number) => `${home}/${pullPage}/${number}`);
  const about = async (field: string) => textAt(await unlessAbsent(http.get(route)), field);
  return {
    shared: {
      location,
      http,
      route,
      defaultBranch: () => about("default_branch"),
      pull: async (number) => readPull(await http.get(`${route}/pulls/${number}`)),
      pullRef: (number) => `refs/pull/${number}/head`,
      commitUrl: (commit) => `${home}/commit/${commit}`,
    },
    readPull,
    async readOwnPulls(items) {
      const isOwn = await Promise.all(items.map((item) => goesInto(item, location.slug, () => about("full_name"))));
      return items.filter((_, index) => isOwn[index]).map(readPull);
    },
  };
}
