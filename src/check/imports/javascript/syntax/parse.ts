import { lineFinder } from "../../lines.js";
import { collectImports, IMPORT_MARKER, type ParsedScript } from "./collect.js";
import { COMMENT_IMPORT_MARKER, importsInComments, referencesIn } from "./comments.js";
import { keepImportStatements } from "./import-statements.js";
import { type Script, scriptOf } from "./script.js";
import { parseTree } from "./tree.js";

// Then any statement could import.
const RENAMES_REQUIRE = /createRequire|=[\s(]*require\b(?!\s*[(.])/;
const IMPORT_IN_MARKUP = /\b(?:import|require)\(|\bimport\b(?:[^\n"']{1,500}\bfrom)?[ \t]*["']/g;

export function parseJavascript(extension: string, text: string): ParsedScript {
  // Most MDX is prose, and Markdown is slow to parse.
  const isProse = extension === ".mdx" && !/\b(import|export|require)\b/.test(text);
  const script = scriptOf(extension, isProse ? "" : text);
  const parsed = parseScript(script);
  const { imports, computed, problem } = parsed;
  const markupLineAt = lineFinder(script.markup ?? "");
  // In markup that no parser read, an import cannot be told from prose.
  for (const { index } of script.markup?.matchAll(IMPORT_IN_MARKUP) ?? []) computed.push(markupLineAt(index));
  if (script.dialects[0] === "dts") for (const written of imports) written.isTypeOnly = true;
  const all = [...referencesIn(text), ...script.sources, ...imports].sort((a, b) => a.line - b.line);
  return { ...parsed, imports: all, problem: script.problem ?? problem };
}

function parseScript(script: Script): ParsedScript {
  const { code, dialects, hasJsdocTypes } = script;
  const readsComments = hasJsdocTypes && COMMENT_IMPORT_MARKER.test(code);
  const narrowed =
    readsComments || RENAMES_REQUIRE.test(code)
      ? null
      : keepImportStatements(code, { lang: dialects[0], sourceType: "unambiguous" }, IMPORT_MARKER);
  const quick = narrowed === null ? null : parseCode({ ...script, code: narrowed }, false);
  // A name that is computed among the import statements alone may be a constant in the whole file.
  return quick && !quick.problem && !quick.hasUnknownName ? quick : parseCode(script, readsComments);
}

function parseCode({ code, dialects }: Script, readsComments: boolean): ParsedScript {
  const { program, comments, problem } = parseTree(code, dialects);
  const parsed = collectImports(program, lineFinder(code));
  const inComments = readsComments ? importsInComments(code, comments) : [];
  return { ...parsed, imports: parsed.imports.concat(inComments), problem };
}
