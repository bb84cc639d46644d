import { memo, once } from "../../../util/memo.js";
import { folderOf, joinPath, nearestFirst, upwardsFrom } from "../paths.js";
import { ProjectConfigError, type SourceTree } from "../source-tree.js";
import { stringsOf, type Table, tableOf, tablesOf } from "../table.js";
import { readToml } from "../toml.js";

const PROJECT_FILES = ["pyproject.toml", "setup.py", "setup.cfg", "manage.py"];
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
    const projects = [...this.project.above(folder, ...PROJECT_FILES).map(folderOf), "."];
    const sure = nearestFirst(folder, [...(top ? [folderOf(top)] : []), ...projects.flatMap(this.#rootsOf)]);
    const inside = top ? above.slice(0, above.indexOf(top) + 1) : [];
    const outside = above.slice(inside.length).flatMap((parent) => [parent, joinPath(parent, "src")]);
    const likely = new Set([...outside, ...nearestFirst(folder, this.#everywhere())]);
    return { sure: [...new Set(sure)], likely: [...likely].filter((root) => !sure.includes(root)), unlikely: inside };
  });

  /** Whether anything, such as PYTHONPATH or a build tool, may have put a folder on the path. */
  mayBeRoot(folder: string): boolean {
    return !NOT_INSTALLED.test(folder) && this.#topPackage(folder) === undefined;
  }

  /** The dotted name of a path, as seen from a folder. */
  nameOf(folder: string, path: string): string {
    const root = this.from(folder).sure.find((other) => path.startsWith(`${other}/`));
    return path.slice(root === undefined ? 0 : root.length + 1).replaceAll("/", ".");
  }

  #topPackage(folder: string): string | undefined {
    const packages = upwardsFrom(folder).filter((parent) => this.project.isFile(joinPath(parent, "__init__.py")));
    return packages.filter((parent) => parent !== "." && !/(^|\/)src$/.test(parent)).at(-1);
  }

  readonly #everywhere = once(() => {
    const projects = PROJECT_FILES.flatMap(this.project.named).map(folderOf);
    const packages = this.project.named("__init__.py").flatMap((path) => this.#topPackage(folderOf(path)) ?? []);
    const roots = projects.flatMap((home) => {
      try {
        return this.#rootsOf(home);
      } catch (error) {
        // A template's manifest need not be valid, and must not stop the projects beside it.
        if (error instanceof ProjectConfigError) return [];
        throw error;
      }
    });
    return [...new Set([...roots, ...packages.map(folderOf)])].filter((root) => !NOT_INSTALLED.test(root));
  });

  readonly #rootsOf = memo((home: string): string[] => {
    const [manifest, ...older] = PROJECT_FILES.slice(0, 3).map((name) => joinPath(home, name));
    const declared = [
      ...(manifest && this.project.isFile(manifest) ? declaredRoots(readToml(this.project, manifest)) : []),
      ...older.flatMap(
        (path) =>
          /package_dir\s*=\s*(?:\{\s*["']{2}\s*:\s*["']|=\s*)([\w./-]+)/.exec(
            this.project.snapshot.text(path) ?? "",
          )?.[1] ?? [],
      ),
    ];
    return [...declared, "src", "."].map((root) => joinPath(home, root)).filter((root) => this.project.isFolder(root));
  });
}

function declaredRoots(manifest: Table): string[] {
  const tool = (...keys: string[]) => tableOf(manifest, "tool", ...keys);
  return [
    tool("setuptools", "package-dir")[""],
    tool("setuptools", "packages", "find").where,
    tablesOf(tool("poetry").packages).map((entry) => entry.from),
    stringsOf(tool("hatch", "build", "targets", "wheel").packages).map((path) => folderOf(path)),
    tool("pdm", "build")["package-dir"],
    tool("uv", "build-backend")["module-root"],
    tool("maturin")["python-source"],
    tool("pytest", "ini_options").pythonpath,
  ].flatMap(stringsOf);
}
