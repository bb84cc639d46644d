import { memo } from "../../../util/memo.js";
import { type Edge, type LanguageReader, linkImports } from "../edge.js";
import { folderOf, upwardsFrom } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import { parseJavascript } from "./parse.js";
import { type Origin, Resolver } from "./resolve.js";
import { extensionOf } from "./script.js";
import type { Tsconfig } from "./tsconfig.js";
import { splitSpecifier } from "./workspace.js";

/** Files that may set aliases which we do not read, most of them being programs. */
const BUNDLER_CONFIG =
  /(^|\/)((vite|webpack|rollup|rspack|babel|metro|svelte|nuxt|astro)\.config\.\w+|\.babelrc|deno\.jsonc?)$/;

export function javascriptReader(project: SourceTree): LanguageReader {
  const resolver = new Resolver(project);
  // The files of a folder import much the same things.
  const resolverFor = memo((config: Tsconfig | undefined) =>
    memo((folder: string) =>
      memo((isTypescript: boolean) =>
        memo((specifier: string) => resolver.resolve({ folder, config, isTypescript }, specifier)),
      ),
    ),
  );
  const bundlerAbove = memo((folder: string) =>
    upwardsFrom(folder)
      .flatMap((parent) => project.filesIn(parent))
      .find((path) => BUNDLER_CONFIG.test(path)),
  );

  const resolutionWarnings = (origin: Origin, edges: readonly Edge[]): string[] => {
    const bundler = bundlerAbove(origin.folder);
    const undeclared = edges.filter(
      ({ kind, specifier }) =>
        bundler && kind === "package" && !/[:#]|^\$/.test(specifier) && !resolver.isKnownPackage(origin, specifier),
    );
    return [
      ...(origin.config?.missing ?? []).map(
        (base) => `${base}, which is not in the repository, so aliases set there are not known.`,
      ),
      ...undeclared.map(
        ({ specifier }) =>
          `"${splitSpecifier(specifier).name}" is in no package.json, and was taken for a package. If it is an alias from ${bundler}, add it to "paths" in tsconfig.json.`,
      ),
    ];
  };

  return (path) => {
    const extension = extensionOf(path);
    const parsed = project.parsed(path, `javascript ${extension}`, (text) => parseJavascript(extension, text));
    const origin = {
      folder: folderOf(path),
      config: resolver.configs.governing(path),
      isTypescript: !/jsx?$/.test(extension),
    };
    const resolve = resolverFor(origin.config)(origin.folder)(origin.isTypescript);
    const imports = linkImports(path, "javascript", parsed, ({ specifier }) => resolve(specifier));
    return { ...imports, warnings: [...(imports.warnings ?? []), ...resolutionWarnings(origin, imports.edges)] };
  };
}
