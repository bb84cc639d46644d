// Where Nuxt, unplugin-auto-import and unplugin-vue-components look for what they import automatically.
import { joinPath } from "../../paths.js";
import type { ConfigFile } from "../configs/config-file.js";
import type { NuxtLayer } from "../configs/nuxt.js";
import { itemsOf, placeOf, propertyOf, textsOf, UNKNOWN, type Value } from "../configs/values.js";

export interface ComponentFolder {
  path: string;
  prefix: string;
  /** Whether the folders below it are part of a component's name. */
  hasPathPrefix: boolean;
}

/** In each list, an earlier entry wins. */
export interface AutoImportSources {
  /** Folders, files and globs whose exports are imported. */
  scanned: string[];
  /** Single names, each with the path of its file. */
  named: { name: string; path: string }[];
  components: ComponentFolder[];
  /** A config that lists more than could be read, and the folder that it applies to. */
  unread?: { config: string; root: string };
}

export function nuxtSources(layers: readonly NuxtLayer[], isServer: boolean, usesPinia: boolean): AutoImportSources {
  const sources: AutoImportSources = { scanned: [], named: [], components: [] };
  for (const layer of layers) {
    const { root, source, server, shared, setting, configs } = layer;
    if (itemsOf(setting("extends")).includes(UNKNOWN)) sources.unread ??= { config: configs[0].path, root };
    const base = isServer ? server : source;
    const given = (keys: string[], calls: string) => {
      const items = [
        setting(...keys),
        ...configs.flatMap((config) => config.settings(new RegExp(`\\.(${calls})\\(\\)$`))),
      ].flatMap(itemsOf);
      if (items.includes(UNKNOWN) || layer.isUnsure) sources.unread ??= { config: configs[0].path, root };
      return items;
    };
    const pathsOf = (value: Value) => {
      if (value === UNKNOWN) sources.unread ??= { config: configs[0].path, root };
      return textsOf(value).flatMap((written) => placeInLayer(layer, written, base) ?? []);
    };
    const prefix = isServer ? ["nitro", "imports"] : ["imports"];
    const listed = [
      ...given([...prefix, "imports"], isServer ? "addServerImports" : "addImports"),
      ...given([...prefix, "presets"], "addImportsSources"),
    ];
    for (const entry of listed.filter((item) => item instanceof Map)) {
      const names = textsOf(entry.get("imports") ?? entry.get("as") ?? entry.get("name"));
      for (const path of pathsOf(entry.get("from"))) sources.named.push(...names.map((name) => ({ name, path })));
    }
    const usual = isServer ? ["utils/**"] : ["composables", "utils"];
    if (setting("imports", "scan") !== false && !layer.isVersion2) {
      sources.scanned.push(
        ...usual.map((folder) => joinPath(base, folder)),
        joinPath(shared, "utils"),
        joinPath(shared, "types"),
      );
    }
    const folders = given([...prefix, "dirs"], isServer ? "addServerImportsDir" : "addImportsDir");
    sources.scanned.push(...folders.flatMap((item) => pathsOf(item instanceof Map ? item.get("glob") : item)));
    if (isServer) continue;
    if (usesPinia) sources.scanned.push(...pathsOf(setting("pinia", "storesDirs") ?? "stores"));

    const components = setting("components");
    const entries = given(
      components instanceof Map && components.has("dirs") ? ["components", "dirs"] : ["components"],
      "addComponentsDir",
    );
    const hasUsual =
      components === undefined
        ? !layer.isVersion2
        : entries.includes(true) || (components instanceof Map && !components.has("dirs") && !components.has("path"));
    for (const entry of [...entries, ...(hasUsual ? ["components/islands", "components/global", "components"] : [])]) {
      const option = (key: string) => (entry instanceof Map ? entry.get(key) : undefined);
      const [namePrefix = ""] = textsOf(option("prefix"));
      for (const path of pathsOf(option("path") ?? entry))
        sources.components.push({ path, prefix: namePrefix, hasPathPrefix: option("pathPrefix") !== false });
    }
  }
  return sources;
}

function placeInLayer({ root, source, shared, server }: NuxtLayer, written: string, base: string): string | undefined {
  const [first = "", ...rest] = written.split("/");
  const folders: Record<string, string> = {
    "~": source,
    "@": source,
    "~~": root,
    "@@": root,
    "#shared": shared,
    "#server": server,
  };
  return Object.hasOwn(folders, first) ? joinPath(folders[first] ?? root, ...rest) : placeOf(written, base);
}

/** Undefined if none of these configs uses either plugin. */
export function pluginSources(home: string, configs: readonly ConfigFile[]): AutoImportSources | undefined {
  const sources: AutoImportSources = { scanned: [], named: [], components: [] };
  for (const config of configs.flatMap((one) => one.withImported())) {
    const foldersOf = (options: Value, usual: string[]) => {
      const items = itemsOf(options === undefined ? usual : (propertyOf(options, "dirs") ?? usual));
      if (items.includes(UNKNOWN)) sources.unread ??= { config: config.path, root: home };
      return items
        .flatMap((item) => textsOf(item instanceof Map ? item.get("glob") : item))
        .flatMap((written) => placeOf(written, home) ?? []);
    };
    sources.scanned.push(
      ...config.optionsOfPlugin("unplugin-auto-import").flatMap((options) => foldersOf(options, [])),
    );
    for (const options of config.optionsOfPlugin("unplugin-vue-components")) {
      const hasPathPrefix = options instanceof Map && options.get("directoryAsNamespace") === true;
      sources.components.push(
        ...foldersOf(options, ["src/components"]).map((path) => ({ path, prefix: "", hasPathPrefix })),
      );
    }
  }
  return sources.scanned.length + sources.components.length > 0 || sources.unread ? sources : undefined;
}
