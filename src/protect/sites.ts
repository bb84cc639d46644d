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
  const isOnlyOwn =
    own && options.repos === undefined && names.join().toLowerCase() === own.forge.location.slug.toLowerCase();
  if (isOnlyOwn) return [own];
  return (await listRepositories(cwd, names, options)).map((location) =>
    own && place(own.forge.location) === place(location)
      ? own
      : { forge: openForge(location, tokenFor(location.kind, env), options) },
  );
}
