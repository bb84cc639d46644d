import { uniqueBy } from "../../../util/collections.js";
import { memo } from "../../../util/memo.js";
import { type Edge, type LanguageReader, linkImports, type Resolution } from "../edge.js";
import type { SourceTree } from "../source-tree.js";
import { parsePython } from "./parse.js";
import { PythonResolver } from "./resolve.js";
import type { Use } from "./uses.js";

export function pythonReader(project: SourceTree): LanguageReader {
  const resolver = new PythonResolver(project);
  return (path) => {
    const parsed = project.parsed(path, "python", parsePython);
    const imports = path.endsWith(".pyi")
      ? parsed.imports.map((stub) => ({ ...stub, isTypeOnly: true }))
      : parsed.imports;
    const linked = linkImports(path, "python", { ...parsed, imports }, (written) => [resolver.resolve(path, written)]);
    const edges = linked.edges.filter(({ target }) => target !== path);
    const resolve = memo((specifier: string) => resolver.resolve(path, { specifier, line: 0 }));
    return { ...linked, edges, members: membersOf(parsed.uses, linked.edges, resolve) };
  };
}

function membersOf(uses: readonly Use[], imports: readonly Edge[], resolve: (dotted: string) => Resolution): Edge[] {
  const members = uses.flatMap(({ sources, dotted, line }): Edge[] => {
    const edges = sources.flatMap((index) => imports[index] ?? []);
    // `import a.b` brings in `a`, and so gives `a.c` as well.
    const own = edges.find(({ packages }) => packages.some((name) => `${dotted}.`.startsWith(`${name}.`)));
    const via = own ?? edges[0];
    if (!via || dotted.startsWith(".")) return [];
    const found = via.kind === "package" ? undefined : resolve(dotted);
    const { target = dotted, files = [], alias = undefined } = found?.kind === "local" ? found : {};
    const isTypeOnly = edges.every((edge) => edge.isTypeOnly);
    const place = { kind: "package", target, files, alias, packages: [dotted] } satisfies Resolution;
    return [
      {
        ...via,
        ...place,
        specifier: dotted,
        line,
        isTypeOnly,
        through: own?.packages,
        via: own,
        runs: undefined,
        doubt: undefined,
      },
    ];
  });
  return uniqueBy(members, ({ specifier, line }) => `${specifier}:${line}`);
}
