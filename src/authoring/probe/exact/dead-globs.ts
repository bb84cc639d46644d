import { distance } from "fastest-levenshtein";
import picomatch from "picomatch";
import { folderOf, upwardsFrom } from "../../../check/imports/paths.js";

const MOST_TYPOS = 2;

/** The file or folder that a glob which matches nothing was probably meant for: one that moved, or is mistyped. */
export function filesMeantBy(glob: string, paths: readonly string[]): { glob: string; files: string[] } | undefined {
  const base = picomatch.scan(glob.trim()).base.replace(/\/$/, "").toLowerCase();
  const name = base.split("/").at(-1)?.replace(/^\W+/, "");
  if (!name) return undefined;
  const places = [...new Set(paths.map(folderOf).flatMap(upwardsFrom)), ...paths];
  const stemOf = (place: string) => place.toLowerCase().replace(/(?<=\w)\.\w+$/, "");
  const holdsAll = (a: string, b: string) => b.match(/\w[^/]*/g)?.every((step) => a.split("/").includes(step));
  // One path has folders that the other lacks, and no different ones.
  const isMoved = (stem: string) => holdsAll(stem, base) || holdsAll(base, stem);
  const [meant] = places
    .map((place) => ({ place, stem: `/${stemOf(place)}`, typos: distance(stemOf(place), stemOf(base)) }))
    .filter(
      ({ stem, typos }) =>
        (stem.endsWith(`/${name}`) && isMoved(stem)) || typos <= Math.min(MOST_TYPOS, name.length / 3),
    )
    .sort((a, b) => a.typos - b.typos);
  if (!meant) return undefined;
  return { glob: meant.place, files: paths.filter((path) => `${path}/`.startsWith(`${meant.place}/`)) };
}
