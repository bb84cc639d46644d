import { posix } from "node:path";
import { localFile, type Resolution, unresolved } from "../../edge.js";
import { stringsOf } from "../../manifest-values.js";
import { folderOf, joinPath } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import { candidatesFor, findFile } from "./files.js";
import type { Tsconfig } from "./tsconfig.js";
import type { Workspace } from "./workspace.js";

/** All that resolving needs to know of the importing file. */
export interface Origin {
  folder: string;
  config: Tsconfig | undefined;
  isTypescript: boolean;
}

const PLATFORMS = ["ios", "android", "native", "web"];

/** Finds the file that a path means. */
export class Locator {
  constructor(
    private readonly project: SourceTree,
    private readonly workspace: Workspace,
  ) {}

  first(origin: Origin, paths: readonly string[]): Resolution | undefined {
    for (const path of paths) {
      const file = this.#fileAt(origin, path);
      if (file === undefined) continue;
      const real = this.project.real(file);
      return real === file ? localFile(file) : { ...localFile(real), alias: file };
    }
    return undefined;
  }

  /** For paths that a setting gives, and at which there is no file. */
  missing(paths: readonly string[]): Resolution {
    const candidates = paths.flatMap((path) => [...candidatesFor(path)]);
    const misspelt = candidates.flatMap((path) => this.project.inAnyCase(path));
    const likely = paths.flatMap((path) => {
      const named = [...candidatesFor(path)].filter(
        (file) => /\.[jt]sx?$/.test(file) && folderOf(file) === folderOf(path),
      );
      return [path, ...named, ...(posix.extname(path) === "" ? [joinPath(path, "index.ts")] : [])];
    });
    return unresolved(paths[0] ?? "", [...misspelt, ...likely]);
  }

  /** In React Native, `./map` may be only `map.ios.tsx` and `map.android.tsx`. */
  forEachPlatform(resolution: Resolution): Resolution[] {
    if (resolution.kind !== "unresolved" || resolution.doubt) return [resolution];
    const { target, packages, aliasName } = resolution;
    const files = [target, joinPath(target, "index")].flatMap((stem) =>
      PLATFORMS.flatMap((platform) => findFile(this.project, `${stem}.${platform}`) ?? []),
    );
    return files.length > 0 ? files.map((file) => ({ ...localFile(file, packages), aliasName })) : [resolution];
  }

  #fileAt({ isTypescript }: Origin, path: string): string | undefined {
    const file = findFile(this.project, path, isTypescript);
    if (file !== undefined && !file.startsWith(path.replace(/\/?$/, "/index."))) return file;
    const { module, main, types } = this.workspace.manifest(joinPath(path));
    const entries = stringsOf([main, module, types]).map((entry) => findFile(this.project, joinPath(path, entry)));
    return entries.find(Boolean) ?? file;
  }
}
