import { memo } from "../../../util/memo.js";
import { type LanguageReader, type LineDoubt, linkImports } from "../edge.js";
import { folderOf } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import { type AutoImport, AutoImports } from "./auto-imports/auto-imports.js";
import { doubtAmdName } from "./resolve/amd.js";
import { resolveGlob } from "./resolve/globs.js";
import { Resolver } from "./resolve/resolve.js";
import type { Tsconfig } from "./resolve/tsconfig.js";
import type { JavascriptImport } from "./syntax/collect.js";
import { parseJavascript } from "./syntax/parse.js";
import { extensionOf } from "./syntax/script.js";

export function javascriptReader(project: SourceTree): LanguageReader {
  const resolver = new Resolver(project);
  const autoImports = new AutoImports(project, resolver);
  // The files of a folder import much the same things.
  const resolverFor = memo((config: Tsconfig | undefined) =>
    memo((folder: string) =>
      memo((isTypescript: boolean) =>
        memo((specifier: string) => resolver.resolve({ folder, config, isTypescript }, specifier)),
      ),
    ),
  );

  return (path) => {
    const extension = extensionOf(path);
    const parsed = project.parsed(path, `javascript ${extension}`, (text) => parseJavascript(extension, text));
    const origin = {
      folder: folderOf(path),
      config: resolver.tsconfigs.governing(path),
      isTypescript: !/jsx?$/.test(extension),
    };
    const resolve = resolverFor(origin.config)(origin.folder)(origin.isTypescript);
    const imports: (JavascriptImport | AutoImport)[] = [...parsed.imports, ...autoImports.of(path)];
    const linked = linkImports(path, "javascript", { ...parsed, imports }, (written) => {
      if ("resolutions" in written) return written.resolutions.map((found) => resolver.withOwner(origin, found));
      if (written.glob) return resolveGlob(project, resolver, path, origin, written);
      const found = resolve(written.specifier);
      // What [aliases] calls a package is one.
      if (!written.isAmd || project.aliased(written.specifier)) return found;
      return [...found, ...found.flatMap((one) => doubtAmdName(project, resolver.workspace, origin, one))];
    });
    const endings = parsed.endings.map((written): LineDoubt => ({ cause: "computed", ...written }));
    return { ...linked, doubts: [...(linked.doubts ?? []), ...endings] };
  };
}
