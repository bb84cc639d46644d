import type { OxcError, ParserOptions } from "oxc-parser";
import { oneLine, shorten } from "../../../util/text.js";
import type { ParsedFile, ParsedImport } from "../edge.js";
import { lineFinder } from "../lines.js";
import { collectImports } from "./collect.js";
import { keepImportStatements, oxc } from "./import-statements.js";
import { type Script, scriptOf } from "./script.js";

// Every way to import has one of these. An escape could spell a name in disguise.
const IMPORT_MARKER = /\b(?:import|require|getBuiltinModule)\b|from\s*["'/]|\\u00[67]|\\u\{/;
// Then any statement could import.
const RENAMES_REQUIRE = /createRequire|=[\s(]*require\b(?!\s*[(.])/;

const LEADING_COMMENT = /\s*(?:(?:\/\/|#!).*|\/\*[\s\S]*?\*\/)/gy;
const REFERENCE = /^\s*\/\/\/\s*<reference\s+(path|types)\s*=\s*["']([^"']+)/;

export function parseJavascript(extension: string, text: string): ParsedFile {
  const script = scriptOf(extension, text);
  const { imports, computed, problem } = parseScript(script);
  const lineAt = lineFinder(text);
  const sources = script.sources.map(([specifier, offset]) => ({ specifier, line: lineAt(offset) }));
  const markupLineAt = lineFinder(script.markup ?? "");
  // With no parser for markup, such a call cannot be told from prose.
  for (const { index } of script.markup?.matchAll(/\b(import|require)\(/g) ?? []) computed.push(markupLineAt(index));
  if (script.dialects[0] === "dts") for (const written of imports) written.isTypeOnly = true;
  return { imports: [...referencesIn(text), ...sources, ...imports], computed, problem };
}

function parseScript({ code, dialects }: Script): ParsedFile {
  const attempts = dialects.flatMap((lang) =>
    (["unambiguous", "commonjs", "module"] as const).map((sourceType) => ({ lang, sourceType })),
  );
  const [likeliest = {}] = attempts;
  const narrowed = RENAMES_REQUIRE.test(code) ? null : keepImportStatements(code, likeliest, IMPORT_MARKER);
  const quick = narrowed === null ? null : parseAs(narrowed, likeliest);
  if (quick && !quick.problem) return quick;
  const first = parseAs(code, likeliest);
  for (const options of first.problem ? attempts.slice(1) : []) {
    const other = parseAs(code, options);
    if (!other.problem) return other;
  }
  return first;
}

function parseAs(code: string, options: ParserOptions): ParsedFile {
  if (code === "") return { imports: [], computed: [] };
  const { program, errors } = oxc().parseSync("file", code, { ...options, preserveParens: false });
  const lineAt = lineFinder(code);
  // The parser also makes TypeScript's checks of code that it read in full. When it gives up, the program is empty.
  const error = errors.find(
    ({ severity, code }) => severity === "Error" && (code?.scope !== "TS" || program.body.length === 0),
  );
  return { ...collectImports(program, lineAt), problem: error && describe(error, lineAt) };
}

function describe({ message, labels }: OxcError, lineAt: (offset: number) => number): string {
  return `has a syntax error on line ${lineAt(labels[0]?.start ?? 0)} (${shorten(oneLine(message), 100)})`;
}

/** TypeScript's `/// <reference>` lines, which count only before the first statement. */
function referencesIn(text: string): ParsedImport[] {
  const lineAt = lineFinder(text);
  return [...text.matchAll(LEADING_COMMENT)].flatMap(({ 0: comment, index }) => {
    const [, kind, name] = REFERENCE.exec(comment) ?? [];
    if (name === undefined) return [];
    const specifier = kind === "path" && !/^[./]/.test(name) ? `./${name}` : name;
    return [{ specifier, line: lineAt(index + comment.length), isTypeOnly: true }];
  });
}
