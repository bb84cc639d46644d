import { posix } from "node:path";
import { memo } from "../../../../util/memo.js";
import { joinPath, upwardsFrom } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import type { Workspace } from "../resolve/workspace.js";
import { type AliasSet, aliasSetsOf } from "./aliases.js";
import { type ConfigFile, configOpener } from "./config-file.js";
import { frameworkSets } from "./frameworks.js";
import { type NuxtLayer, NuxtProjects } from "./nuxt.js";

const TOOLS =
  "vite|vitest|electron\\.vite|webpack|rspack|rsbuild|rslib|rollup|rolldown|esbuild|tsup|tsdown|farm|snowpack|build|astro|next|" +
  "remix|vue|quasar|babel|jest|metro|docusaurus|svelte|nitro|wxt|craco|gridsome|modern|app|cypress|karma";
const CONFIG = new RegExp(
  `^((${TOOLS})([.-][\\w.-]+)?\\.conf(ig)?([.-][\\w.-]+)?|(webpack|rspack|rollup|esbuild)\\.[\\w.-]+|vitest\\.(workspace|shared)|` +
    "gatsby-node|config-overrides|\\.umirc|\\.babelrc)\\.([cm]?[jt]s|json)$|^\\.babelrc$",
);
/** Folders in which a project keeps configs that apply to all of it. */
const CONFIG_FOLDERS = [
  "config",
  "configs",
  "build",
  "scripts",
  "webpack",
  "config/webpack",
  "test",
  "tests",
  ".config",
];
const OTHER_CONFIG =
  /(^|\/)(\.storybook\/main|\.vitepress\/config|webpack\/[^/]+|(config|build|scripts)\/(webpack|rollup|esbuild))\.[cm]?[jt]s$|(^|\/)jest[\w.-]*\.json$/;
const FOR_TESTS = /(^|\/)(vitest|jest|cypress|karma)[^/]*$|\.storybook\/|\.vitepress\//;

/** The configs of a repository's bundlers, frameworks and test runners. None of them is run. */
export class Configs {
  readonly nuxt: NuxtProjects;
  readonly #open: ReturnType<typeof configOpener>;

  constructor(
    private readonly project: SourceTree,
    private readonly workspace: Workspace,
  ) {
    this.#open = configOpener(project);
    this.nuxt = new NuxtProjects(project, workspace, this.#open);
  }

  /** The configs that apply to all of a folder. */
  readonly of = memo((folder: string): ConfigFile[] => {
    const isPackage = this.workspace.around(folder)[0] === folder;
    const subfolders = isPackage
      ? [...CONFIG_FOLDERS, ".storybook", ".vitepress"].map((name) => joinPath(folder, name))
      : [];
    const paths = [folder, ...subfolders.filter((other) => this.workspace.around(other)[0] === folder)]
      .flatMap((parent) => this.project.filesIn(parent))
      .filter((path) => CONFIG.test(posix.basename(path)) || OTHER_CONFIG.test(path));
    const { jest, babel, alias, browser } = isPackage
      ? this.workspace.manifest(folder)
      : ({} as Record<string, unknown>);
    if (jest || babel || alias || typeof browser === "object") paths.push(joinPath(folder, "package.json"));
    return paths.map(this.#open(folder));
  });

  /** What applies in a folder, nearest first. Those above its package may be meant for another, and come last in all ways. */
  readonly aliasSetsFor = memo((folder: string): AliasSet[] => {
    const own = this.foldersOfPackage(folder);
    return upwardsFrom(folder).flatMap((parent) =>
      own.includes(parent) ? this.#setsAt(parent) : this.#setsAt(parent).map((set) => ({ ...set, isFallback: true })),
    );
  });

  /** The folder and those above it, as far as its package's own. */
  foldersOfPackage(folder: string): string[] {
    const above = upwardsFrom(folder);
    return above.slice(0, above.indexOf(this.workspace.owner(folder) ?? ".") + 1);
  }

  readonly nuxtLayerOf = memo((folder: string): NuxtLayer | undefined =>
    this.foldersOfPackage(folder).map(this.nuxt.layerAt).find(Boolean),
  );

  readonly #setsAt = memo((folder: string): AliasSet[] => {
    const configs = this.of(folder);
    const layer = this.nuxt.layerAt(folder);
    const declares = (name: string) => this.workspace.declared(folder, name)?.root === folder;
    return [
      ...configs.flatMap((config) => aliasSetsOf(config, folder, FOR_TESTS.test(config.path))),
      ...(layer ? this.nuxt.aliasSets(layer) : []),
      ...(configs.length > 0 || this.workspace.around(folder)[0] === folder
        ? frameworkSets(folder, configs, declares)
        : []),
    ];
  });
}
