import { groupBy } from "../../../util/collections.js";
import { memo, once } from "../../../util/memo.js";
import { stringOf, stringsOf, type Table, tableOf, tablesOf } from "../manifest-values.js";
import { folderOf, joinPath, nearestFirst } from "../paths.js";
import { ProjectConfigError, type SourceTree } from "../source-tree.js";
import { readToml } from "../toml.js";

export interface Crate {
  /** What it is called here and what it is published as. These differ for a renamed dependency. */
  names: string[];
  /** The root file of its library, if it is in the repository. */
  library?: string;
}

const DEPENDENCY_TABLES = ["dependencies", "dev-dependencies", "build-dependencies"];
const TARGET_TABLES = ["bin", "test", "example", "bench"];
const BUILT_IN = ["std", "core", "alloc", "proc_macro"];
const AUTOMATIC_TARGET = /^(build\.rs|src\/main\.rs|(src\/bin|tests|examples|benches)\/([^/]+\.rs|[^/]+\/main\.rs))$/;

const inCode = (name: string) => name.replaceAll("-", "_");

/** What the repository's Cargo.toml files say. A package is identified by its folder. */
export class Cargo {
  constructor(private readonly project: SourceTree) {}

  readonly packageOf = memo((folder: string) =>
    this.project
      .above(folder, "Cargo.toml")
      .map(folderOf)
      .find((home) => this.#manifest(home).package !== undefined),
  );

  /** The Rust files of a package. */
  filesOf(home: string): string[] {
    return this.#files().get(home) ?? [];
  }

  /** The root file of each crate in a package, the library's first. */
  readonly rootsOf = memo((home: string): string[] => {
    const manifest = this.#manifest(home);
    const targets = TARGET_TABLES.flatMap((table) => tablesOf(manifest[table])).map(({ path }) => path);
    const declared = stringsOf([...targets, tableOf(manifest.package).build]).map((path) => joinPath(home, path));
    const automatic = this.filesOf(home).filter((path) =>
      AUTOMATIC_TARGET.test(home === "." ? path : path.slice(home.length + 1)),
    );
    return [...new Set([this.#libraryOf(home), ...declared, ...automatic])].filter((path) => this.project.isFile(path));
  });

  /** The crates that the code of a package can name. */
  readonly dependenciesOf = memo((home: string | undefined): Map<string, Crate> => {
    const crates = new Map<string, Crate>(BUILT_IN.map((name) => [name, { names: [name] }]));
    if (home === undefined) return crates;
    const own = this.#crateAt(home);
    if (own.library && this.project.isFile(own.library)) crates.set(own.names[0] ?? "", own);
    const manifest = this.#manifest(home);
    const tables = [manifest, ...Object.values(tableOf(manifest.target))].flatMap((owner) =>
      DEPENDENCY_TABLES.map((name) => tableOf(owner, name)),
    );
    for (const [key, entry] of tables.flatMap(Object.entries)) {
      const crate = this.#dependency(home, key, tableOf(entry));
      crates.set(crate.names[0] ?? "", crate);
    }
    return crates;
  });

  /** A library of the repository that no manifest lists as a dependency. */
  undeclared(folder: string, name: string): Crate | undefined {
    const [home] = nearestFirst(folder, this.#byName().get(name) ?? []);
    return home === undefined ? undefined : this.#crateAt(home);
  }

  /** The crate that the spec's aliases give for the start of a path, by its folder or its root file. */
  aliased(path: string): { crate: Crate; rest: string[] } | undefined {
    const { alias } = this.project.aliased(path, "::") ?? {};
    if (alias === undefined) return undefined;
    const place = joinPath(this.project.aliases[alias] ?? ".");
    const library = [place, `${place}.rs`, joinPath(place, "lib.rs"), joinPath(place, "mod.rs"), this.#libraryOf(place)]
      // The aliases serve every language.
      .find((file) => file.endsWith(".rs") && this.project.isFile(file));
    const rest = path.slice(alias.length).split("::").filter(Boolean);
    return library === undefined ? undefined : { crate: { names: [alias.replace(/::$/, "")], library }, rest };
  }

  #dependency(home: string, key: string, given: Table): Crate {
    const workspace = this.#workspaceOf(home);
    const shared = this.#manifest(workspace);
    const [base, entry] = given.workspace
      ? [workspace, tableOf(shared, "workspace", "dependencies", key)]
      : [home, given];
    const published = stringOf(entry.package) ?? key;
    const patches = Object.values(tableOf(shared.patch)).map((registry) => tableOf(registry, published).path);
    const [place] = [
      ...stringsOf(entry.path).map((path) => joinPath(base, path)),
      ...stringsOf(patches).map((path) => joinPath(workspace, path)),
    ];
    const local = place !== undefined && this.project.isFolder(place) ? this.#crateAt(place) : undefined;
    const names = [...(entry.package ? [key] : []), ...(local?.names ?? []), published].map(inCode);
    return { names: [...new Set(names)], library: local?.library };
  }

  #workspaceOf(home: string): string {
    const named = stringOf(tableOf(this.#manifest(home).package).workspace);
    if (named) return joinPath(home, named);
    const above = this.project.above(home, "Cargo.toml").map(folderOf);
    return above.find((folder) => this.#manifest(folder).workspace !== undefined) ?? home;
  }

  #crateAt(home: string): Crate {
    const manifest = this.#manifest(home);
    const names = stringsOf([tableOf(manifest.lib).name, tableOf(manifest.package).name]).map(inCode);
    return { names: [...new Set(names)], library: this.#libraryOf(home) };
  }

  #libraryOf(home: string): string {
    return joinPath(home, stringOf(tableOf(this.#manifest(home).lib).path) ?? "src/lib.rs");
  }

  readonly #manifest = memo((folder: string): Table => {
    const path = joinPath(folder, "Cargo.toml");
    return this.project.isFile(path) ? readToml(this.project, path) : {};
  });

  readonly #files = once(() => {
    const homeOf = memo((folder: string) => this.project.above(folder, "Cargo.toml").map(folderOf)[0]);
    const files = this.project.snapshot.paths.filter((path) => path.endsWith(".rs"));
    return groupBy(files, (path) => homeOf(folderOf(path)));
  });

  readonly #byName = once(() =>
    groupBy(this.project.named("Cargo.toml").map(folderOf), (home) => {
      try {
        return this.#crateAt(home).names[0];
      } catch (error) {
        if (error instanceof ProjectConfigError) return undefined;
        throw error;
      }
    }),
  );
}
