// What the parsers of Vue, Svelte, Astro and MDX files have in common.
import type { ParsedImport } from "../../edge.js";

export interface Block {
  line: number;
  code: string;
  /** A script has to parse. Anything else that does not is treated as unread markup. */
  isScript?: boolean;
}

export interface Component {
  /** Its scripts, and each expression of its markup as a statement. */
  blocks: Block[];
  /** Markup that may hold code, in a syntax that was not parsed. */
  unread: Block[];
  /** Files that a `src` attribute brings in. */
  sources: ParsedImport[];
  isTypescript: boolean;
  /** In Vue: the elements that may be components. */
  tags?: { name: string; line: number }[];
  /** In Vue: the names that `v-for` and `v-slot` declare, with the lines on which they apply. */
  locals?: { names: string[]; from: number; to: number }[];
  problem?: string;
}

export type Attributes = Partial<Record<string, string>>;

export function emptyComponent(): Component {
  return { blocks: [], unread: [], sources: [], isTypescript: false };
}

/** A list also takes a spread, a comment or nothing. */
export function expressionBlock(line: number, code: string): Block {
  return { line, code: `[${code}\r]` };
}

/** Whether a `<script>` holds JavaScript, and not JSON, a template or the like. */
export function holdsCode({ type = "" }: Attributes): boolean {
  return /^(|module|ts|.*(java|type|ecma)script|text\/(babel|partytown))$/i.test(type);
}

export function addScript(component: Component, attributes: Attributes, { line, code, isScript }: Block): void {
  if (!holdsCode(attributes)) return;
  if (/^ts|typescript/.test(attributes.lang ?? attributes.type ?? "")) component.isTypescript = true;
  if (/^(coffee|civet|livescript|rescript)/.test(attributes.lang ?? "")) {
    component.problem ??= `has a script in ${attributes.lang} on line ${line}, which exact checks do not read`;
  } else component.blocks.push({ line, code, isScript });
}

/** A URL is fetched by the browser, and is no import. */
export function addSource(component: Component, { src }: Attributes, line: number): void {
  if (src && !/^(\w+:|\/(?!src\/))/.test(src)) component.sources.push({ specifier: src, line });
}

/** Joins pieces of code, with line ends added so that each starts on its line. */
export function onTheirLines(pieces: readonly Block[], firstLine = 1): string {
  let joined = "";
  let current = firstLine;
  for (const { line, code } of pieces) {
    joined += "\n".repeat(Math.max(0, line - current)) + code;
    current = Math.max(current, line) + code.split("\n").length - 1;
  }
  return joined;
}
