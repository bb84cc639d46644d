import { posix } from "node:path";
import type { Edge } from "../../../../check/imports/edge.js";
import { folderOf, joinPath } from "../../../../check/imports/paths.js";
import type { SourceTree } from "../../../../check/imports/source-tree.js";
import { groupBy } from "../../../../util/collections.js";
import { memo } from "../../../../util/memo.js";
import { ProjectNames, SCRIPT } from "./javascript-names.js";
import { aboveImport, append, type Host, type ImportWriter, type PlantingLanguage } from "./language.js";

const COMPONENTS: Partial<Record<string, string>> = {
  ".vue": "Vue",
  ".svelte": "Svelte",
  ".astro": "Astro",
  ".mdx": "MDX",
};
const kindOf = (path: string) => COMPONENTS[posix.extname(path).toLowerCase()];

export const JAVASCRIPT_PLANTING: PlantingLanguage = {
  createWriter,
  addImport: (host, statement) =>
    aboveImport(host, statement, (line) => /^(\s*import\s|(const|var) .*= require\()/.test(line)) ??
    addCode(host, statement),
  addCode,
  contexts: [
    "@;",
    "let value: @;",
    "run({ @ });",
    "try { run(); } @",
    "@ class Value {}",
    "class Value { @ }",
    "<div @ />;",
  ],
  newFile: (folder, like) => ({ path: joinPath(folder, `helper${SCRIPT.exec(like)?.[0] ?? ".js"}`), text: "" }),
  unusualHosts: /\.d\.[cm]?ts$|\.(config|min)\.\w+$/,
  assets: /\.(json|s?css|less|svg|png|graphql|wasm)$/,
  kindOf,
  layoutFiles: ["package.json", "tsconfig.json", "jsconfig.json"],
};

function addCode({ path, text }: Host, code: string): string | undefined {
  const kind = kindOf(path);
  if (!kind) return append(text, code);
  if (kind === "MDX")
    return append(text, code.startsWith("import ") ? `\n${code}` : `\nexport function run() { ${code} }`);
  const end = (kind === "Astro" ? /(?<=^---\n[\s\S]*)(?<=\n)---/ : /(?<=\n)<\/script>/).exec(text)?.index;
  return end === undefined ? undefined : `${text.slice(0, end)}${code}\n${text.slice(end)}`;
}

function createWriter(tree: SourceTree, edges: readonly Edge[]): ImportWriter {
  // A name that a framework imports automatically is nothing that an import statement could hold.
  const imports = edges.filter(({ from, specifier }) =>
    ['"', "'"].some((quote) => tree.snapshot.text(from)?.includes(quote + specifier + quote)),
  );
  const names = new ProjectNames(tree, imports);
  const byFile = groupBy(imports, ({ from }) => from);
  const isRelative = ({ specifier }: Edge) => specifier.startsWith(".");
  const relative = imports.filter(isRelative);
  /** How the file's own relative imports end, or else the project's. */
  const endingIn = memo((path: string) => {
    const own = byFile.get(path)?.filter(isRelative) ?? [];
    const endings = groupBy(own.length > 0 ? own : relative, ({ specifier }) => SCRIPT.exec(specifier)?.[0] ?? "");
    return [...endings].sort(([, a], [, b]) => b.length - a.length)[0]?.[0] ?? "";
  });
  return {
    ofFile(host, target) {
      const path = posix.relative(`/${folderOf(host.path)}`, `/${withEnding(target, endingIn(host.path))}`) || ".";
      const specifier = /^\.\.?(\/|$)/.test(path) ? path : `./${path}`;
      return [...names.of(host.path, target), { style: "a relative path", specifier }].map(({ style, specifier }) => ({
        style,
        statement: importOf(host, specifier),
      }));
    },
    ofPackage: (host, name) =>
      /^[@#$~\w][^\s"'\\]*$/.test(name) && !name.includes("::") ? importOf(host, name) : undefined,
  };
}

function withEnding(target: string, ending: string): string {
  if (!SCRIPT.test(target) || ending.includes("ts")) return target;
  if (ending === "" && !/\.[cm][jt]s$/.test(target)) return target.replace(SCRIPT, "").replace(/\/index$/, "");
  return target.replace(/(?:\.d)?\.([cm]?)tsx?$/, ".$1js");
}

/** It binds a name, so that it is not taken for an import of types alone. */
function importOf({ path, text }: Host, specifier: string): string {
  const [, quote = '"', semicolon = ";"] = /(?:from |require\()(["']).*\1\)?(;?)/.exec(text) ?? [];
  const name = JSON.stringify(specifier).slice(1, -1).replaceAll("'", "\\'");
  let binding = "imported";
  while (text.includes(binding)) binding += "Too";
  const isCommonJs = path.endsWith(".cjs") || (/\brequire\(/.test(text) && !/^\s*(import|export)\s/m.test(text));
  return isCommonJs
    ? `const ${binding} = require(${quote}${name}${quote})${semicolon}`
    : `import * as ${binding} from ${quote}${name}${quote}${semicolon}`;
}
