import type { OmittedFile } from "../../../core/scope/scope.js";
import { groupBy, sum } from "../../../util/collections.js";
import { count } from "../../../util/text.js";

/**
 * The files of a scope, a row for each folder. Past `limit` bytes, deep folders are only counted.
 * Sizes are left out, or any edit would change the list and with it every cached decision.
 */
export function listFiles(paths: readonly string[], omitted: readonly OmittedFile[], limit: number): string[] {
  const files = [
    ...paths.map((path) => ({ path, remark: "" })),
    ...omitted.map(({ path, reason }) => ({ path, remark: ` (exists, not shown: ${reason})` })),
  ].map(({ path, remark }) => ({
    folders: path.split("/").slice(0, -1),
    name: JSON.stringify(path.split("/").at(-1)) + remark,
  }));

  for (let depth = files.reduce((deepest, file) => Math.max(deepest, file.folders.length), 0) + 1; ; depth--) {
    const rows = [...groupBy(files, ({ folders }) => folders.slice(0, depth).join("/"))].map(([folder, inside]) => {
      const isCounted = inside[0].folders.length >= depth;
      const names = isCounted
        ? `${count(inside.length, "file")}, not listed`
        : inside.map(({ name }) => name).join(" ");
      return `${JSON.stringify(`${folder || "."}/`)}: ${names}`;
    });
    if (depth === 0 || sum(rows, (row) => Buffer.byteLength(row) + 1) <= limit) return rows;
  }
}
