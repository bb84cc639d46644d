import type { Snapshot } from "../../../core/scope/snapshot.js";

const MODULE_NAME = /^[\p{L}_][\p{L}\d_]*(\.([\p{L}_][\p{L}\d_]*|\*\*?))*$/u;

/** The files of `shop.web` and of the modules below it, as one glob for all the places where a package `shop` starts. */
export function globsOfPythonModule(name: string, snapshot: Snapshot): string[] {
  if (!MODULE_NAME.test(name)) return [];
  const [top = "", ...below] = name.split(".");
  const roots = new Set<string>();
  for (const path of snapshot.paths) {
    const at = /\.pyi?$/.test(path) ? `/${path}`.indexOf(`/${top}/`) : -1;
    if (at >= 0) roots.add(path.slice(0, at));
  }
  const isPackage = (folder: string) => snapshot.kindOf(`${folder}__init__.py`) !== undefined;
  // A lone name may as well be a third-party package, so a plain folder of that name is not enough.
  const possible = [...roots].filter((root) => below.length > 0 || (isPackage(`${root}${top}/`) && !isPackage(root)));
  // A folder inside another package starts one only where nothing else does, as with a changed `sys.path`.
  const outermost = possible.filter((root) => !isPackage(root));
  const stems = (outermost.length > 0 ? outermost : possible).map((root) => root + [top, ...below].join("/"));
  const globs = stems.flatMap((stem) => [`${stem}/**`, `${stem}.py`, `${stem}.pyi`]);
  return globs.length > 0 ? [`{${globs.join(",")}}`] : [];
}
