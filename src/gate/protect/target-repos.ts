import type { HttpOptions } from "../../adapters/forges/connect.js";
import { type ForgeOptions, openForge } from "../../adapters/forges/connect.js";
import { tokenFor } from "../../adapters/forges/location.js";
import { listRepositories, type RepositoryOptions } from "../../adapters/forges/repositories.js";
import { openClone } from "../merge/clone.js";
import type { TargetRepo } from "./protect.js";

export type TargetRepoOptions = RepositoryOptions & ForgeOptions & HttpOptions & { cwd?: string };

/** The repositories that are named, or else the one of the clone that the command runs in. */
export async function openTargetRepos(names: readonly string[], options: TargetRepoOptions): Promise<TargetRepo[]> {
  const { cwd = ".", env = process.env } = options;
  if (names.length === 0 && options.repos === undefined) {
    return [await openClone(options, "With no repository named, invariants protect")];
  }
  const own = await openClone(options, "").catch(() => null);
  const place = ({ url, slug }: TargetRepo["forge"]["location"]) => `${url}/${slug}`.toLowerCase();
  const locations = await listRepositories(cwd, names, { ...options, policyForge: own?.forge.location.kind });
  return Promise.all(
    locations.map(async (location) =>
      own && place(own.forge.location) === place(location)
        ? own
        : { forge: await openForge(location, tokenFor(location.kind, env), options) },
    ),
  );
}
