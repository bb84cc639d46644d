import { posix } from "node:path";
import { memo, once } from "../../../util/memo.js";
import { folderOf, isInside, joinPath, nearestFirst, upwardsFrom } from "../paths.js";
import { ProjectConfigError, type SourceTree } from "../source-tree.js";
import { layoutAt, type PackageFolder, PROJECT_FILES, PYTEST_FILES } from "./layout.js";

const NOT_INSTALLED = /(^docs?|(^|\/)(tests?|testdata|fixtures?|examples?|_?vendor|site-packages))(\/|$)/;

/** The folders that may be on `sys.path` for a file. Nothing in a repository says so for certain. */
export interface SearchPath {
  /** Those of the projects around the file, and the one that holds its top-level package. */
  sure: string[];
  /** Other folders above the file, and those of the repository's other projects. */
  likely: string[];
  /** Folders above the file that are packages themselves, and so are on the path only by some trick. */
  unlikely: string[];
}

export class SourceRoots {
  constructor(private readonly project: SourceTree) {}

  readonly from = memo((folder: string): SearchPath => {
    const above = upwardsFrom(folder);
    const top = this.#topPackage(folder);
    const projects = this.#projectsAround(folder);
    const sure = nearestFirst(folder, [...(top ? [folderOf(top)] : []), ...projects.flatMap(this.#rootsOf)]);
    const inside = top ? above.slice(0, above.indexOf(top) + 1) : [];
    const outside = above.slice(inside.length).flatMap((parent) => [parent, joinPath(parent, "src")]);
    const likely = new Set([...outside, ...nearestFirst(folder, this.#everywhere())]);
    return { sure: [...new Set(sure)], likely: [...likely].filter((root) => !sure.includes(root)), unlikely: inside };
  });

  /** The packages that manifests give a folder by name: those of the projects around a folder, and all others. */
  readonly namedFrom = memo((folder: string) => {
    const named = (layout: PackageFolder[]) =>
      layout.filter(([name]) => name !== "").sort(([a], [b]) => b.length - a.length);
    return {
      own: named(this.#projectsAround(folder).flatMap(this.#layoutAt)),
      others: once(() => named(nearestFirst(folder, this.#installedProjects()).flatMap(this.#layoutAt))),
    };
  });

  /** Whether a file could be imported from a folder, as the fixtures and examples of other folders cannot. */
  isVisibleFrom(folder: string, file: string): boolean {
    const shared = upwardsFrom(folder).find((parent) => isInside(parent, file)) ?? ".";
    return !NOT_INSTALLED.test(shared === "." ? file : file.slice(shared.length + 1));
  }

  /** Whether anything, such as PYTHONPATH or a build tool, may have put a folder on the path. */
  mayBeRoot(folder: string): boolean {
    return !NOT_INSTALLED.test(folder) && this.#topPackage(folder) === undefined;
  }

  /** The dotted name of a path, as seen from a folder. */
  nameOf(folder: string, path: string): string {
    const [name, home] = this.namedFrom(folder).own.find(([, home]) => isInside(home, path)) ?? [];
    if (home !== undefined) return joinPath(name ?? "", posix.relative(`/${home}`, `/${path}`)).replaceAll("/", ".");
    const root = this.from(folder).sure.find((other) => path.startsWith(`${other}/`));
    return path.slice(root === undefined ? 0 : root.length + 1).replaceAll("/", ".");
  }

  #topPackage(folder: string): string | undefined {
    const packages = upwardsFrom(folder).filter((parent) => this.project.isFile(joinPath(parent, "__init__.py")));
    return packages.filter((parent) => parent !== "." && !/(^|\/)src$/.test(parent)).at(-1);
  }

  #projectsAround(folder: string): string[] {
    return [...new Set([...this.project.above(folder, ...PROJECT_FILES, ...PYTEST_FILES).map(folderOf), "."])];
  }

  readonly #installedProjects = once(() =>
    [...new Set(PROJECT_FILES.flatMap(this.project.named).map(folderOf))].filter((home) => {
      try {
        return !NOT_INSTALLED.test(home) && this.#layoutAt(home);
      } catch (error) {
        // A template's manifest need not be valid, and must not stop the projects beside it.
        if (error instanceof ProjectConfigError) return false;
        throw error;
      }
    }),
  );

  readonly #everywhere = once(() => {
    const packages = this.project.named("__init__.py").flatMap((path) => this.#topPackage(folderOf(path)) ?? []);
    const roots = this.#installedProjects().flatMap(this.#rootsOf);
    return [...new Set([...roots, ...packages.map(folderOf)])].filter((root) => !NOT_INSTALLED.test(root));
  });

  readonly #layoutAt = memo((home: string) => layoutAt(this.project, home));

  readonly #rootsOf = memo((home: string): string[] => {
    const declared = this.#layoutAt(home).flatMap(([name, folder]) => (name === "" ? [folder] : []));
    return [...declared, joinPath(home, "src"), home].filter((root) => this.project.isFolder(root));
  });
}
