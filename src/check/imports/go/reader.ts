import { memo } from "../../../util/memo.js";
import { type LanguageReader, linkImports, type ParsedFile } from "../edge.js";
import { folderOf } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import { lineOf, parseSyntax } from "../syntax.js";
import { GO_GRAMMAR } from "./grammar.js";
import { GoModules } from "./modules.js";

export function goReader(project: SourceTree): LanguageReader {
  const modules = new GoModules(project);
  const resolverFor = memo((folder: string) => memo((specifier: string) => [modules.resolve(folder, specifier)]));
  return (path) => {
    const resolve = resolverFor(folderOf(path));
    return linkImports(path, "go", project.parsed(path, "go", parseGo), ({ specifier }) => resolve(specifier));
  };
}

function parseGo(text: string): ParsedFile {
  const { root, problem } = parseSyntax(GO_GRAMMAR, text);
  const imports = root
    .children()
    .filter((node) => node.is("import_declaration") || node.is("ERROR"))
    .flatMap((declaration) => declaration.findAll({ rule: { kind: "import_spec" } }))
    .map((spec) => ({ specifier: unquote(spec.field("path")?.text() ?? ""), line: lineOf(spec) }));
  return { imports, computed: [], problem };
}

function unquote(literal: string): string {
  return literal
    .slice(1, -1)
    .replace(
      /\\(?:x(\w\w)|u(\w{4})|U0000(\w{4})|([0-7]{3}))/g,
      (_, x?: string, u?: string, wide?: string, octal = "") =>
        String.fromCharCode(Number.parseInt(x ?? u ?? wide ?? octal, octal ? 8 : 16)),
    );
}
