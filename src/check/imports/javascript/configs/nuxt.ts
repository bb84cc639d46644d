import { posix } from "node:path";
import { memo, once } from "../../../../util/memo.js";
import { folderOf, joinPath } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import { findFile } from "../resolve/files.js";
import { splitSpecifier, type Workspace } from "../resolve/workspace.js";
import { type AliasSet, aliasSetsOf, folderAlias } from "./aliases.js";
import type { ConfigFile } from "./config-file.js";
import { itemsOf, optionsOf, placeOf, propertyOf, ROOT, textsOf, UNKNOWN, type Value } from "./values.js";

/** A folder with a nuxt.config: an application, or a layer of one. */
export interface NuxtLayer {
  root: string;
  source: string;
  server: string;
  shared: string;
  /** Its nuxt.config and its own modules. */
  configs: [ConfigFile, ...ConfigFile[]];
  isVersion2: boolean;
  /** Whether its folders could not be read from its config. */
  isUnsure: boolean;
  /** A top-level setting, by its keys. */
  setting(...keys: string[]): Value;
}

const CONFIG_NAMES = ["ts", "js", "mjs", "mts", "cjs"].map((extension) => `nuxt.config.${extension}`);
export const NUXT_VIRTUAL =
  /^#(app|imports|components|build|internal|head|vue-router|nitro|unhead|pages|meta)(\/|-manifest|$)/;
/** Installed modules add names of this shape. */
const FROM_MODULES = /^#(?!(shared|server|layers)(\/|$))\w/;

export class NuxtProjects {
  constructor(
    private readonly project: SourceTree,
    private readonly workspace: Workspace,
    private readonly open: (cwd: string) => (path: string) => ConfigFile,
  ) {}

  readonly isUsed = once(() => CONFIG_NAMES.some((name) => this.project.named(name).length > 0));

  readonly layerAt = memo((root: string): NuxtLayer | undefined => {
    const path = CONFIG_NAMES.map((name) => joinPath(root, name)).find((file) => this.project.isFile(file));
    if (path === undefined) return undefined;
    const config = this.open(root)(path);
    const exported = config.exports();
    const object = exported instanceof Map && exported.has("default") ? exported.get("default") : exported;
    const setting = (...keys: string[]): Value => {
      const value = keys.reduce<Value>(
        (outer, key) => (outer === undefined ? undefined : propertyOf(outer, key)),
        object,
      );
      // Where the config as a whole cannot be worked out, what it writes out still counts.
      return value === UNKNOWN ? config.settings(new RegExp(`^(\\.\\w+\\(\\))*\\.${keys.join("\\.")}$`))[0] : value;
    };
    let isUnsure = config.isBroken;
    const folder = (keys: string[], usual: string) => {
      const values = optionsOf(setting(...keys));
      const [value] = values;
      isUnsure ||= values.length > 1 || value === UNKNOWN;
      return (typeof value === "string" && placeOf(value, root)) || usual;
    };
    const version = /^[\^~>=\s]*(\d+)/.exec(this.workspace.declared(root, "nuxt")?.range ?? "")?.[1];
    const hasOldLayout = Number(version) < 4 && setting("future", "compatibilityVersion") !== 4;
    const source = folder(["srcDir"], hasOldLayout || !this.#hasAppFolder(root) ? root : joinPath(root, "app"));
    const listed = itemsOf(setting("modules"))
      .flatMap((entry) => textsOf(entry).slice(0, 1))
      .filter((written) => /^([./]|[~@]{1,2}\/)/.test(written))
      .flatMap(
        (written) => placeOf(written.replace(/^[~@]{1,2}\//, "./"), /^[~@]\//.test(written) ? source : root) ?? [],
      )
      .flatMap((module) => findFile(this.project, module) ?? []);
    const modules = [
      ...new Set([...[root, source].flatMap((parent) => this.#modulesIn(joinPath(parent, "modules"))), ...listed]),
    ];
    return {
      root,
      source,
      server: folder(["serverDir"], joinPath(hasOldLayout ? source : root, "server")),
      shared: folder(["dir", "shared"], joinPath(root, "shared")),
      configs: [config, ...modules.map(this.open(root))],
      isVersion2: version === "2",
      isUnsure,
      setting,
    };
  });

  /** Each application that a layer is part of, as its layers from the one that wins. An application is part of itself. */
  readonly applicationsOf = memo((layer: NuxtLayer): NuxtLayer[][] => {
    const stacks = this.#all().map(this.#withLayers);
    const including = stacks.filter((stack) => stack.includes(layer));
    return including.length > 0 ? including : [[layer]];
  });

  /** A layer's own `~` comes first, as in Nuxt, and then that of each application that uses it. */
  aliasSets(layer: NuxtLayer): AliasSet[] {
    const applications = this.applicationsOf(layer);
    const layers = [...new Set([layer, ...applications.flat()])];
    const configured = layers.flatMap(({ root, configs }) =>
      configs.flatMap((config) => aliasSetsOf(config, root, false)),
    );
    const hosts = new Set([layer, ...applications.flatMap((stack) => stack.slice(0, 1))]);
    const named = layers.flatMap(({ root, setting }) => {
      const names = [
        ...textsOf(setting("$meta", "name")),
        ...(/(^|\/)layers$/.test(folderOf(root)) ? [posix.basename(root)] : []),
      ];
      return names.map((name) => folderAlias(`#layers/${name}`, root));
    });
    const aliases = [...hosts].flatMap(({ root, source, server, shared, isVersion2 }) => {
      const folders = { "~": source, "@": source, "~~": root, "@@": root, "#shared": shared, "#server": server };
      const assets = isVersion2 ? ["assets", "static"].map((name) => folderAlias(name, joinPath(source, name))) : [];
      return [...Object.entries(folders).map(([name, path]) => folderAlias(name, path)), ...assets];
    });
    const isComplete = !configured.some(({ isIncomplete }) => isIncomplete);
    const conventions: AliasSet = {
      source: layer.configs[0].path,
      home: layer.root,
      aliases: layer.isUnsure ? [] : [...aliases, ...named],
      virtual: isComplete ? FROM_MODULES : NUXT_VIRTUAL,
      isIncomplete: layer.isUnsure,
      isFallback: true,
    };
    return [...configured, conventions];
  }

  readonly #all = once(() =>
    CONFIG_NAMES.flatMap(this.project.named).flatMap((path) => this.layerAt(folderOf(path)) ?? []),
  );

  readonly #withLayers = memo((application: NuxtLayer) => {
    const layers = new Set([application]);
    for (const { root, setting } of layers) {
      const scanned = this.#all().filter((other) => folderOf(other.root) === joinPath(root, "layers"));
      const extended = itemsOf(setting("extends")).flatMap((entry) => textsOf(entry).slice(0, 1));
      for (const other of [...scanned.toReversed(), ...extended.map((written) => this.#extended(root, written))]) {
        if (other) layers.add(other);
      }
    }
    return [...layers];
  });

  #extended(root: string, written: string): NuxtLayer | undefined {
    const relative = written.replace(/^(~~?|@@?)\//, "./");
    if (relative.startsWith(".") || relative.startsWith(ROOT)) return this.layerAt(placeOf(relative, root) ?? root);
    const { name, subpath } = splitSpecifier(written);
    return this.layerAt(joinPath(this.workspace.find(root, name) ?? joinPath(root, name), subpath));
  }

  /** Nuxt 3 kept two files in app/, which do not make it the source folder. */
  #hasAppFolder(root: string): boolean {
    const app = joinPath(root, "app");
    return this.project.snapshot
      .pathsAt(app)
      .some((path) => !/\/(router\.options\.\w+|spa-loading-template\.html)$/.test(path));
  }

  #modulesIn(folder: string): string[] {
    const isModule = (path: string) => /^\/[^/]+(\/index)?\.[cm]?[jt]s$/.test(path.slice(folder.length));
    return this.project.snapshot.pathsAt(folder).filter(isModule);
  }
}
