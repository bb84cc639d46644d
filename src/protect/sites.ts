import { type ForgeOptions, openForge } from "../forge/connect.js";
import type { HttpOptions } from "../forge/http.js";
import { tokenFor } from "../forge/location.js";
import { listRepositories, type RepositoryOptions } from "../forge/repositories.js";
import { openClone } from "../merge/clone.js";
import type { Site } from "./protect.js";

export type SiteOptions = RepositoryOptions & ForgeOptions & HttpOptions & { cwd?: string };

/** The repositories that are named, or else the one of the clone that the command runs in. */
export async function openSites(names: readonly string[], options: SiteOptions): Promise<Site[]> {
  const { cwd = ".", env = process.env } = options;
  if (names.length === 0 && options.repos === undefined) {
    return [await openClone(options, "With no repository named, invariants protect")];
  }
  const own = await openClone(options, "").catch(() => null);
  const place = ({ url, slug }: Site["forge"]["location"]) => `${url}/${slug}`.toLowerCase();
  const locations = await listRepositories(cwd, names, { ...options, policyForge: own?.forge.location.kind });
  return locations.map((location) =>
    own && place(own.forge.location) === place(location)
      ? own
      : { forge: openForge(location, tokenFor(location.kind, env), options) },
  );
}
