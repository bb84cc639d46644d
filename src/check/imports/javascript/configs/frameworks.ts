// The aliases that frameworks set themselves, mostly through a generated tsconfig that is not in git.
import { joinPath } from "../../paths.js";
import { type AliasSet, folderAlias } from "./aliases.js";
import type { ConfigFile } from "./config-file.js";
import { NUXT_VIRTUAL } from "./nuxt.js";
import { optionsOf, placeOf } from "./values.js";

/** A folder that a setting may move. Null if only running the config would tell. */
type FolderSetting = (keys: RegExp, usual: string | null) => string | null;

interface Framework {
  /** It is used in a folder that has such a file, or a package.json with one of these packages. */
  config?: RegExp;
  packages: string[];
  /** Each alias and its folder, from the project's own. */
  aliases(folder: FolderSetting): Record<string, string | null>;
  virtual?: RegExp;
}

const sourceAndRoot = (source: string | null) => ({ "~": source, "@": source, "~~": ".", "@@": "." });

const FRAMEWORKS: Framework[] = [
  {
    config: /^svelte\.config\./,
    packages: ["@sveltejs/kit", "@sveltejs/package"],
    aliases(folder) {
      const source = folder(/\.files\.src$/, "src");
      return { $lib: folder(/\.files\.lib$/, source && `${source}/lib`) };
    },
  },
  // A Nuxt module has no nuxt.config of its own.
  { packages: ["@nuxt/kit", "@nuxt/module-builder"], aliases: () => ({}), virtual: NUXT_VIRTUAL },
  { config: /^vue\.config\./, packages: ["@vue/cli-service"], aliases: () => ({ "@": "src" }) },
  {
    config: /^quasar\.conf(ig)?\./,
    packages: ["@quasar/app", "@quasar/app-vite", "@quasar/app-webpack"],
    aliases: () => ({
      src: "src",
      app: ".",
      ...Object.fromEntries(
        ["components", "layouts", "pages", "assets", "boot", "stores"].map((name) => [name, `src/${name}`]),
      ),
    }),
    virtual: /^#q-app(\/|$)/,
  },
  {
    config: /^docusaurus\.config\./,
    packages: ["@docusaurus/core"],
    aliases: () => ({ "@site": ".", "@theme": "src/theme" }),
    virtual: /^@(theme(-original|-init)?|generated|docusaurus)\//,
  },
  {
    config: /^wxt\.config\./,
    packages: ["wxt"],
    aliases: (folder) => sourceAndRoot(folder(/^\.srcDir$/, ".")),
    virtual: /^#(imports|i18n|analytics)$/,
  },
  {
    config: /^nitro\.config\./,
    packages: [],
    aliases: (folder) => sourceAndRoot(folder(/^\.srcDir$/, ".")),
    virtual: /^#(imports$|nitro|internal\/)/,
  },
  {
    config: /^\.umirc\./,
    packages: ["umi", "@umijs/max"],
    aliases: () => ({ "@": "src" }),
    virtual: /^@@(\/|$)/,
  },
  { packages: ["@solidjs/start"], aliases: (folder) => ({ "~": folder(/^\.appRoot$/, "src") }) },
  { config: /^remix\.config\./, packages: [], aliases: (folder) => ({ "~": folder(/\.appDirectory$/, "app") }) },
  { config: /^gridsome\.config\./, packages: ["gridsome"], aliases: () => ({ "~": "src", "@": "src" }) },
];

/** The conventions of the frameworks that a folder uses. */
export function frameworkSets(
  home: string,
  configs: readonly ConfigFile[],
  declares: (name: string) => boolean,
): AliasSet[] {
  const folder: FolderSetting = (keys, usual) => {
    const values = configs.flatMap((config) => config.settings(keys)).flatMap(optionsOf);
    const [value] = values;
    return values.length === 0 ? usual : values.length === 1 && typeof value === "string" ? value : null;
  };
  return FRAMEWORKS.flatMap(({ config, packages, aliases, virtual }) => {
    const own = configs.find(({ path }) => config?.test(path.slice(path.lastIndexOf("/") + 1)));
    if (!own && !packages.some(declares)) return [];
    const entries = Object.entries(aliases(folder)).map(([name, written]) => {
      const path = written === null || own?.isBroken ? undefined : placeOf(written, home);
      const alias = folderAlias(name, path ?? ".");
      return path ? alias : { ...alias, rewrite: (specifier: string) => alias.rewrite(specifier)?.map(() => null) };
    });
    return [{ source: own?.path ?? joinPath(home, "package.json"), home, aliases: entries, virtual, isFallback: true }];
  });
}
