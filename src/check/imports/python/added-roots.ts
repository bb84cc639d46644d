import { memo, once } from "../../../util/memo.js";
import { folderOf, joinPath, upwardsFrom } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import { parsePython } from "./parse.js";
import { MAY_EDIT_PATH, type PathEdit, THIS_FILE } from "./path-edits.js";

/** Files that run before the others in their folder and below it. */
const RUN_FIRST = ["manage.py", "conftest.py", "sitecustomize.py", "__init__.py"];

/** The folders of the repository that code adds to `sys.path`. */
export class AddedRoots {
  constructor(private readonly project: SourceTree) {}

  /** Those that a file adds itself, or that are added before it runs. */
  readonly before = memo((path: string): PathEdit[] => [...this.#addedBy(path), ...this.#above(folderOf(path))]);

  /** Those that any file adds. The path belongs to the process, so an edit holds for all that is imported later. */
  readonly anywhere = once((): Set<string> => {
    const files = this.project.snapshot.paths.filter((path) => path.endsWith(".py"));
    this.project.snapshot.preload(files);
    return new Set(files.flatMap(this.#addedBy).map(({ folder }) => folder));
  });

  readonly #above = memo((folder: string) => this.project.above(folder, ...RUN_FIRST).flatMap(this.#addedBy));

  readonly #addedBy = memo((path: string): PathEdit[] => {
    if (!MAY_EDIT_PATH.test(this.project.snapshot.text(path) ?? "")) return [];
    return this.project.parsed(path, "python", parsePython).pathEdits.flatMap(({ folder, isFirst }) => {
      if (folder.startsWith("/")) return [];
      // The working directory is usually the file's folder, or one above it.
      const places = folder.startsWith(THIS_FILE)
        ? [joinPath(path + folder.slice(THIS_FILE.length))]
        : upwardsFrom(folderOf(path)).map((start) => joinPath(start, folder));
      const place = places.find((one) => this.project.isFolder(one));
      return place === undefined ? [] : [{ folder: place, isFirst }];
    });
  });
}
