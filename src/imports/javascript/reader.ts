import { link, type Reader } from "../edge.js";
import { memo } from "../memo.js";
import { folderOf } from "../paths.js";
import type { Project } from "../project.js";
import { parseJavascript } from "./parse.js";
import { Resolver } from "./resolve.js";
import { endingOf } from "./script.js";
import type { Tsconfig } from "./tsconfig.js";

export function javascriptReader(project: Project): Reader {
  const resolver = new Resolver(project);
  // The files of a folder import much the same things.
  const resolverFor = memo((config: Tsconfig | undefined) =>
    memo((folder: string) =>
      memo((isTypescript: boolean) =>
        memo((specifier: string) => resolver.resolve({ folder, config, isTypescript }, specifier)),
      ),
    ),
  );
  return (path) => {
    const ending = endingOf(path);
    const parsed = project.parsed(path, `javascript ${ending}`, (text) => parseJavascript(ending, text));
    const config = resolver.configs.governing(path);
    const resolve = resolverFor(config)(folderOf(path))(!/jsx?$/.test(ending));
    const imports = link(path, "javascript", parsed, ({ specifier }) => resolve(specifier));
    for (const base of config?.missing ?? []) {
      imports.warnings.push(`${base}, which is not in the repository, so aliases set there are not known.`);
    }
    return imports;
  };
}
