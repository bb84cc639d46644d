import { messageOf } from "../../../../util/errors.js";
import { oneLine, shorten } from "../../../../util/text.js";
import type { ParsedImport } from "../../edge.js";
import { readAstro } from "../components/astro.js";
import { type Block, type Component, emptyComponent, onTheirLines } from "../components/component.js";
import { readMdx } from "../components/mdx.js";
import { readSvelte } from "../components/svelte.js";
import { readVue } from "../components/vue.js";
import { type Dialect, isValid } from "./tree.js";

/** The code of a file, on the lines where it stands. */
export interface Script extends Pick<Component, "problem" | "tags" | "locals"> {
  code: string;
  /** The ways to parse it, likeliest first. */
  dialects: Dialect[];
  /** TypeScript ignores the types in JSDoc comments of its own files. */
  hasJsdocTypes: boolean;
  /** In a component: what may be code but could not be read as such, on its lines. */
  markup?: string;
  /** In a component: each `<script src>`. */
  sources: ParsedImport[];
}

const COMPONENT_READERS: Record<string, (text: string) => Component> = {
  ".vue": readVue,
  ".svelte": readSvelte,
  ".astro": readAstro,
  ".mdx": readMdx,
};

/** A file is asked for several times in a row: for its imports, and for each pattern. */
let latest: { extension: string; text: string; script: Script } | undefined;

/** All of a file's name that bears on how it is parsed. */
export function extensionOf(path: string): string {
  return /(\.d(\.[^./]+)?(?=\.[cm]?ts$))?\.[^./]+$/.exec(path.toLowerCase())?.[0] ?? "";
}

export function scriptOf(extension: string, text: string): Script {
  const read = COMPONENT_READERS[extension];
  if (!read)
    return { code: text, dialects: dialectsOf(extension), hasJsdocTypes: !/tsx?$/.test(extension), sources: [] };
  if (latest?.text !== text || latest.extension !== extension)
    latest = { extension, text, script: joinBlocks(readSafely(read, text)) };
  return latest.script;
}

function dialectsOf(extension: string): Dialect[] {
  if (extension.startsWith(".d.")) return ["dts", "ts"];
  if (extension.endsWith("ts")) return ["ts"];
  // Most Flow annotations are valid TypeScript.
  return extension === ".tsx" ? ["tsx"] : ["jsx", "tsx"];
}

/** One program of a component's scripts and of the expressions in its markup. */
function joinBlocks({ blocks, unread, isTypescript, ...rest }: Component): Script {
  const candidates: Dialect[] = isTypescript ? ["ts", "tsx"] : ["jsx", "ts", "tsx"];
  const whole = codeOf(blocks);
  const dialect = candidates.find((one) => isValid(whole, one));
  const script = { ...rest, hasJsdocTypes: !isTypescript };
  if (dialect) return { ...script, code: whole, dialects: [dialect], markup: codeOf(unread) };
  // A plugin may give markup a syntax of its own, so only a broken script is a problem.
  const scripts = codeOf(blocks.filter(({ isScript }) => isScript));
  const ranked = candidates
    .filter((one) => isValid(scripts, one))
    .map((one) => ({
      dialects: [one],
      invalid: new Set(blocks.filter(({ code, isScript }) => !isScript && !isValid(code, one))),
    }))
    .sort((a, b) => a.invalid.size - b.invalid.size);
  const { dialects, invalid } = ranked[0] ?? { dialects: candidates, invalid: new Set<Block>() };
  const code = codeOf(blocks.filter((block) => !invalid.has(block)));
  return { ...script, code, dialects, markup: codeOf([...unread, ...[...invalid].map(inBraces)]) };
}

/** Braces tell code from prose in markup. */
function inBraces({ line, code }: Block): Block {
  return { line, code: `{${code}}` };
}

/** Whatever goes wrong in a parser is a problem of that one file. */
function readSafely(read: (text: string) => Component, text: string): Component {
  try {
    return read(text);
  } catch (error) {
    if (error instanceof RangeError) throw error;
    return { ...emptyComponent(), problem: `could not be parsed (${shorten(oneLine(messageOf(error)), 100)})` };
  }
}

function codeOf(blocks: readonly Block[]): string {
  // Two blocks may share a line, and the first may end in a comment. A carriage return ends it, and counts as no line.
  const ordered = blocks.toSorted((a, b) => a.line - b.line || goesOn(a) - goesOn(b));
  return onTheirLines(ordered.map(({ line, code }) => ({ line, code: `${code}\r;` })));
}

/** Of the blocks that start on one line, only the last can go on to another. */
function goesOn({ code }: Block): number {
  return Number(code.includes("\n"));
}
