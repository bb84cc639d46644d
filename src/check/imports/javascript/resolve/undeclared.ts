import { groupBy } from "../../../../util/collections.js";
import { memo, once } from "../../../../util/memo.js";
import { type Doubt, externalPackage, isUncertain, type Resolution, uncertain } from "../../edge.js";
import { isInside, joinPath, upwardsFrom } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import type { AliasSet } from "../configs/aliases.js";
import { findFile } from "./files.js";
import type { Locator, Origin } from "./locate.js";
import { splitSpecifier, type Workspace } from "./workspace.js";

/** A `*` is a computed part. */
const PACKAGE_NAME = /^(@[\w-][\w.-]*\/[\w.*-]+|[a-z\d][\w.-]*|\.prisma)$/i;
/** By convention these mean the package's folder or its source folder. */
const CONVENTIONAL_PREFIX = /^(?:(?:@|~|@@|~~|#)?\/|[~#$@])/;
const LOCKFILES = ["package-lock.json", "npm-shrinkwrap.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock"];
const NAME = String.raw`((?:@[\w.-]+/)?[\w.-]+)`;
/** As npm writes it, as pnpm and Yarn do, and as Bun and the first version of npm's format do. */
const LOCKED_NAME = new RegExp(String.raw`node_modules/${NAME}"|^ {0,2}["']?/?${NAME}(?:@|/\d)|^ {4}"${NAME}":`, "gm");
/** Generated tsconfigs whose aliases, if they have any, are known from the framework. */
const KNOWN_GENERATED = /\/\.(nuxt|svelte-kit|quasar|wxt|nitro|umi|astro|next|expo)\//;

/** Decides about a name that no known alias accounts for, by what the project's files suggest. */
export class UndeclaredNames {
  constructor(
    private readonly project: SourceTree,
    private readonly workspace: Workspace,
    private readonly locator: Locator,
  ) {}

  /** Whether a lockfile has the package, as it has the dependencies of dependencies. */
  isInstalled({ folder }: Origin, specifier: string): boolean {
    return this.#lockfilesAbove(folder).some((path) => this.#lockedIn(path).has(splitSpecifier(specifier).name));
  }

  resolve(origin: Origin, specifier: string, sets: readonly AliasSet[]): Resolution[] {
    const { name, subpath } = splitSpecifier(specifier);
    const isPackageName = PACKAGE_NAME.test(name);
    const missingBase = origin.config?.missing.find((path) => !KNOWN_GENERATED.test(`/${path}`));
    const unread = sets.find(({ isIncomplete }) => isIncomplete)?.source ?? missingBase;
    const [home] = this.workspace.around(origin.folder);
    // Without a package.json no package is declared, so that says nothing against a lone name.
    const mayBeLocal = !isPackageName || subpath !== "." || home !== undefined;
    const conventional = mayBeLocal ? this.#byConvention(origin, specifier, home ?? ".") : [];
    const elsewhere = mayBeLocal && conventional.length === 0 ? this.#byFolderName(origin, specifier, home ?? ".") : [];
    const fitting = [...conventional, ...elsewhere].map(({ target }) => target);
    const candidates =
      fitting.length > 0 || !isPackageName ? fitting : this.#belowAlias(origin, specifier, home ?? ".");
    // Packages with names such as "utils" are in many lockfiles, so that alone does not outweigh a file that fits.
    const isOutweighed = conventional.length > 0 && (unread !== undefined || subpath !== ".");
    const isPackage = (candidates.length === 0 && !unread) || (!isOutweighed && this.isInstalled(origin, specifier));
    if (isPackageName && isPackage) return [externalPackage(specifier)];

    const subject = (isPackageName ? name : specifier.split("/")[0]) || specifier.split("/", 2).join("/");
    const names = isPackageName ? [specifier] : [];
    const doubtful = (doubt: Doubt) => [{ ...uncertain(specifier, doubt, names), aliasName: specifier }];
    if (unread) return doubtful({ cause: "config", subject: unread });
    const [only] = conventional;
    if (only && conventional.length === 1 && (!isPackageName || subpath !== ".")) {
      return [{ ...only, aliasName: specifier, doubt: { cause: "guessed", subject } }];
    }
    const remedy = `Give its path under [aliases] in the spec, or if it is a package, list it in package.json.`;
    return doubtful({
      cause: "alias",
      subject,
      ...(candidates.length > 0 && { within: candidates }),
      ...(isPackageName && { remedy }),
    });
  }

  /** An alias that could not be read wins over a dependency. That is a doubt where a file of the project fits the name. */
  besideDependency(
    origin: Origin,
    specifier: string,
    sets: readonly AliasSet[],
    bundled: readonly Resolution[],
  ): Resolution[] {
    const { name, subpath } = splitSpecifier(specifier);
    const matched = bundled.find(isUncertain)?.doubt?.subject;
    // Many projects name a file after the package that it sets up, so a lone name says too little.
    const unread = matched ?? (subpath === "." ? undefined : sets.find(({ isIncomplete }) => isIncomplete)?.source);
    if (unread === undefined) return [];
    const [home = "."] = this.workspace.around(origin.folder);
    const within = this.#byConvention(origin, specifier, home).map(({ target }) => target);
    const remedy = `Give its path under [aliases] in the spec. For the package, that is "node_modules/${name}".`;
    return within.length > 0 ? [uncertain(specifier, { cause: "config", subject: unread, within, remedy }, [])] : [];
  }

  #byConvention(origin: Origin, specifier: string, home: string): Resolution[] {
    const bare = specifier.replace(CONVENTIONAL_PREFIX, "");
    const folders = specifier.startsWith("/") ? [".", "src", "public", "static"] : ["src", "app", "."];
    // A file may wrap the package of its own name.
    const paths = folders
      .map((folder) => joinPath(home, folder, bare))
      .filter(
        (path) =>
          bare !== specifier ||
          bare.includes("/") ||
          !(isInside(path, origin.folder) || joinPath(origin.folder, bare) === path),
      );
    return paths.flatMap((path) => this.locator.first(origin, [path]) ?? []);
  }

  /** `@db/client` may be `client` in any folder that is called `db`. */
  #byFolderName(origin: Origin, specifier: string, home: string): Resolution[] {
    const [first = "", ...rest] = specifier.replace(CONVENTIONAL_PREFIX, "").split("/");
    const folders = rest.length > 0 ? (this.#foldersByName().get(first.toLowerCase()) ?? []) : [];
    return folders
      .filter((folder) => isInside(home, folder) && !folder.includes("__mocks__"))
      .flatMap((folder) => this.locator.first(origin, [joinPath(folder, ...rest)]) ?? []);
  }

  /** The first step of `@app/db/client` may be an alias for any folder. */
  #belowAlias({ folder }: Origin, specifier: string, home: string): string[] {
    const [first = "", ...rest] = specifier.split("/");
    // A short name fits some file by chance, so it takes a lockfile to tell that it is no package.
    const isTelling = this.#lockfilesAbove(folder).length > 0 || (first.startsWith("@") && rest.length > 1);
    const files = isTelling && rest.length > 0 ? this.project.endingIn(rest.join("/")) : [];
    return files.filter((file) => isInside(home, file) && findFile(this.project, file.replace(/\.\w+$/, "")) === file);
  }

  readonly #foldersByName = once(() => {
    const parents = new Set(
      this.project.snapshot.paths.map((path) => path.slice(0, Math.max(0, path.lastIndexOf("/"))) || "."),
    );
    const folders = [...new Set([...parents].flatMap(upwardsFrom))].filter(
      (folder) => !folder.includes("node_modules"),
    );
    return groupBy(folders, (folder) => folder.slice(folder.lastIndexOf("/") + 1).toLowerCase());
  });

  readonly #lockfilesAbove = memo((folder: string) =>
    upwardsFrom(folder)
      .flatMap((parent) => LOCKFILES.map((name) => joinPath(parent, name)))
      .filter((path) => this.project.isFile(path)),
  );

  readonly #lockedIn = memo(
    (path: string) =>
      new Set(
        Array.from(this.project.snapshot.text(path)?.matchAll(LOCKED_NAME) ?? [], ([, ...names]) =>
          names.find(Boolean),
        ),
      ),
  );
}
