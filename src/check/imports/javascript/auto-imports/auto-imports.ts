import { posix } from "node:path";
import { matchGlob } from "../../../../core/scope/globs.js";
import { groupBy, uniqueBy } from "../../../../util/collections.js";
import { memo, once } from "../../../../util/memo.js";
import { localFile, type ParsedImport, type Resolution, uncertain } from "../../edge.js";
import { folderOf, isInside, joinPath } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import type { NuxtLayer } from "../configs/nuxt.js";
import { findFile } from "../resolve/files.js";
import type { Resolver } from "../resolve/resolve.js";
import { extensionOf } from "../syntax/script.js";
import { comparable, componentName } from "./component-names.js";
import { type FileNames, namesOf, type UsedName } from "./names.js";
import { type AutoImportSources, nuxtSources, pluginSources } from "./sources.js";

/** An import that a framework adds. Its specifier is the name that the code uses. */
export interface AutoImport extends ParsedImport {
  resolutions: Resolution[];
}

interface Provider {
  name: string;
  file: string;
  isType: boolean;
}

const SCRIPT = /(?<!\.d)\.[cm]?[jt]sx?$/;
const COMPONENT = /(?<!\.d)\.(vue|[jt]sx?|mjs)$/;
/** Nuxt leaves these out. */
const IGNORED = /\.(spec|test|stories)\.\w+$|(^|\/)-[^/]*$/;

/** Finds the files of the repository that a file uses without importing them. */
export class AutoImports {
  constructor(
    private readonly project: SourceTree,
    private readonly resolver: Resolver,
  ) {}

  of(path: string): AutoImport[] {
    const all = this.#sourcesFor(path);
    if (all.length === 0) return [];
    const imports = this.#namesIn(path).used.flatMap((used): AutoImport[] => {
      const found = all.flatMap((sources) => this.#find(sources, used)).filter(({ target }) => target !== path);
      const resolutions = uniqueBy(found, ({ target }) => target);
      return found.length > 0
        ? [{ specifier: used.name, line: used.line, isTypeOnly: used.kind === "type", resolutions }]
        : [];
    });
    // One import for each file, as if it were written out.
    return uniqueBy(
      imports,
      ({ resolutions, isTypeOnly }) => `${isTypeOnly} ${resolutions.map(({ target }) => target)}`,
    );
  }

  #sourcesFor(path: string): AutoImportSources[] {
    const folder = folderOf(path);
    const layer = this.resolver.configs.nuxt.isUsed() ? this.resolver.configs.nuxtLayerOf(folder) : undefined;
    if (!layer) return this.#hasPlugin() ? this.#pluginSourcesFor(folder) : [];
    // Configs and modules run before Nuxt has set anything up.
    if (layer.configs.some((config) => config.path === path) || /\.config\.\w+$/.test(path)) return [];
    const applications = this.resolver.configs.nuxt.applicationsOf(layer);
    return applications.map(this.#nuxtSources(isInside(layer.server, path)));
  }

  readonly #nuxtSources = memo((isServer: boolean) =>
    memo((layers: NuxtLayer[]) => {
      const usesPinia = layers.some(
        ({ root, configs }) =>
          this.resolver.workspace.declared(root, "@pinia/nuxt") ||
          this.project.snapshot.text(configs[0].path)?.includes("@pinia/nuxt"),
      );
      return nuxtSources(layers, isServer, usesPinia);
    }),
  );

  readonly #hasPlugin = once(() =>
    this.project
      .named("package.json")
      .some((path) => /unplugin-(auto-import|vue-components)/.test(this.project.snapshot.text(path) ?? "")),
  );

  readonly #pluginSourcesAt = memo((home: string) => pluginSources(home, this.resolver.configs.of(home)));

  readonly #pluginSourcesFor = memo((folder: string) =>
    this.resolver.configs.foldersOfPackage(folder).flatMap((home) => this.#pluginSourcesAt(home) ?? []),
  );

  #find(sources: AutoImportSources, used: UsedName): Resolution[] {
    const { name, kind } = used;
    const components = this.#components(sources);
    const providers =
      kind === "component"
        ? (components.get(comparable(name)) ?? components.get(comparable(name.replace(/^Lazy(?=[A-Z])/, ""))) ?? [])
        : (this.#exports(sources).get(name) ?? []).filter(({ isType }) => kind === "type" || !isType).slice(0, 1);
    if (providers.length > 0 || !sources.unread) return providers.map(({ file }) => localFile(file));

    const within = this.#candidates(sources.unread.root)(used);
    const remedy = `Import it explicitly, or write the folders in ${sources.unread.config} as plain paths.`;
    return within.length > 0
      ? [uncertain(name, { cause: "config", subject: sources.unread.config, within, remedy }, [])]
      : [];
  }

  readonly #exports = memo(({ named, scanned }: AutoImportSources) => {
    const listed = named.flatMap(({ name, path }) => {
      const file = findFile(this.project, path);
      return file === undefined ? [] : [{ name, file, isType: false }];
    });
    const files = [...new Set(scanned.flatMap((entry) => this.#filesAt(entry)))];
    this.project.snapshot.preload(files);
    return groupBy([...listed, ...files.flatMap((file) => this.#providedBy(file))], ({ name }) => name);
  });

  /** A name may have two files, one for the client and one for the server. */
  readonly #components = memo(({ components }: AutoImportSources) => {
    const providers = new Map<string, Provider[]>();
    const seen = new Set<string>();
    for (const folder of components) {
      const files = this.project.snapshot
        .pathsAt(folder.path)
        .filter((file) => COMPONENT.test(file) && !IGNORED.test(file) && !seen.has(file));
      for (const file of files) seen.add(file);
      for (const [name, same] of groupBy(files, (file) => componentName(folder, file))) {
        const preferred = same.some((file) => file.endsWith(".vue"))
          ? same.filter((file) => file.endsWith(".vue"))
          : same;
        if (!providers.has(name))
          providers.set(
            name,
            preferred.map((file) => ({ name, file, isType: false })),
          );
      }
    }
    return providers;
  });

  /** Where the folders are not known: every file of the project that could provide a name. */
  readonly #candidates = memo((root: string) => {
    const files = this.project.snapshot.paths.filter((file) => isInside(root, file) && !IGNORED.test(file));
    const exported = groupBy(
      files.filter((file) => SCRIPT.test(file)).flatMap((file) => this.#providedBy(file)),
      ({ name }) => name,
    );
    const components = files
      .filter((file) => file.endsWith(".vue"))
      .map((file) => ({ file, stem: comparable(stemOf(file)) }));
    return ({ name, kind }: UsedName) =>
      (kind === "component"
        ? components.filter(({ stem }) => comparable(name).endsWith(stem))
        : (exported.get(name) ?? [])
      ).map(({ file }) => file);
  });

  /** A folder gives the scripts directly in it, and the index files one level down. */
  #filesAt(entry: string): string[] {
    const [fixed = ""] = entry.split(/\/?[^/]*[*{]/);
    const matches =
      fixed === entry
        ? (file: string) => /^(\/[^/]+|\/[^/]+\/index\.\w+)?$/.test(file.slice(entry.length))
        : matchGlob(entry);
    const files = fixed === "" ? this.project.snapshot.paths : this.project.snapshot.pathsAt(fixed);
    return files.filter((file) => /\.[cm]?[jt]sx?$/.test(file) && !IGNORED.test(file) && matches(file));
  }

  #providedBy(file: string): Provider[] {
    const sources = new Set([file]);
    const providers: Provider[] = [];
    for (const source of sources) {
      const { exported, exportedTypes, reexported } = this.#namesIn(source);
      const camel = stemOf(file).replace(/[-_.]+(\w)/g, (_, letter: string) => letter.toUpperCase());
      const names = exported.flatMap((name) => (name !== "default" ? [name] : source === file ? [camel] : []));
      providers.push(
        ...names.map((name) => ({ name, file: source, isType: false })),
        ...exportedTypes.map((name) => ({ name, file: source, isType: true })),
      );
      for (const specifier of reexported) {
        const origin = {
          folder: folderOf(source),
          config: this.resolver.tsconfigs.governing(source),
          isTypescript: true,
        };
        for (const { kind, target } of this.resolver.resolve(origin, specifier))
          if (kind === "local") sources.add(target);
      }
    }
    return providers;
  }

  #namesIn(path: string): FileNames {
    const extension = extensionOf(path);
    return this.project.parsed(path, `javascript names ${extension}`, (text) => namesOf(extension, text));
  }
}

/** A file's name without its extension, or its folder's if that is "index". */
function stemOf(file: string): string {
  const stem = posix.basename(file).replace(/\.\w+$/, "");
  return stem === "index" ? posix.basename(joinPath(file, "..")) : stem;
}
