import type { SourceFile } from "../../../core/scope/scope.js";
import { sum } from "../../../util/collections.js";
import { linesOf } from "../../../util/decode.js";
import { sha256 } from "../../../util/digest.js";
import { type Mask, maskSecrets } from "../../../util/masking/mask.js";

/** What a line number, its bar and the line end add to a line in a prompt. */
export const LINE_OVERHEAD = 6;
/** Likewise for the two delimiters around a file, besides its path. */
export const FILE_OVERHEAD = 70;

/** A file as a model sees it. What is costly is worked out on first use, since a cached run needs only the digest. */
export class PromptSource implements SourceFile {
  readonly path: string;
  readonly digest: string;
  readonly bytes: number;
  readonly #unmasked: string;
  readonly #mask: Mask;
  #text?: string;
  #lines?: string[];
  #parents?: number[];

  constructor({ path, text }: SourceFile, mask: Mask = maskSecrets) {
    this.path = path;
    this.digest = sha256(text);
    this.bytes = Buffer.byteLength(text);
    this.#unmasked = text;
    this.#mask = mask;
  }

  /** With placeholders in place of secrets. */
  get text(): string {
    this.#text ??= this.#mask(this.#unmasked);
    return this.#text;
  }

  /** Whether the quote starts on this line, found without the cost of masking. A quote with a placeholder is not found. */
  hasQuoteAt(quote: string, line: number): boolean {
    let start = 0;
    for (let at = 1; at < line; at++) {
      start = this.#unmasked.indexOf("\n", start) + 1;
      if (start === 0) return false;
    }
    const found = this.#unmasked.indexOf(quote, start);
    return found >= 0 && !this.#unmasked.slice(start, found).includes("\n");
  }

  /** Whether `other` has these lines too, secrets included. Two different secrets have the same placeholder. */
  sharesLinesWith(other: PromptSource, from: number, to: number): boolean {
    const theirs = new Set(linesOf(other.#unmasked));
    const ours = linesOf(this.#unmasked).slice(from, to);
    return ours.every((line) => theirs.has(line));
  }

  get lines(): readonly string[] {
    this.#lines ??= linesOf(this.text);
    return this.#lines;
  }

  /** Its size in a prompt. */
  get weight(): number {
    return this.bytes + this.lines.length * LINE_OVERHEAD + this.path.length + FILE_OVERHEAD;
  }

  /** The indexes of the lines that open the blocks around a line, outermost first. */
  enclosing(index: number): number[] {
    this.#parents ??= parentsOf(this.lines);
    const chain: number[] = [];
    for (let at = this.#parents[index] ?? -1; at >= 0; at = this.#parents[at] ?? -1) chain.push(at);
    return chain.reverse();
  }
}

export function weightOf(sources: readonly PromptSource[]): number {
  return sum(sources, (source) => source.weight);
}

const DEEPEST = 12;

/** Nesting by layout, which works for any language. */
function parentsOf(lines: readonly string[]): number[] {
  const open: { index: number; indent: number; isBraced: boolean }[] = [];
  return lines.map((line, index) => {
    const indent = line.search(/\S/);
    if (indent < 0) return open.at(-1)?.index ?? -1;
    // A braced block ends only at a brace: unindented text in a string or a macro does not end it.
    const closed = line[indent] === "}" ? open.findIndex((block) => block.indent >= indent) : -1;
    if (closed >= 0) open.length = closed;
    for (let top = open.at(-1); top && !top.isBraced && top.indent >= indent; top = open.at(-1)) open.pop();
    const parent = open.at(-1)?.index ?? -1;
    const isBraced = line.trimEnd().endsWith("{") && !/^(\/\/|\/?\*|#)/.test(line.slice(indent));
    if (open.length < DEEPEST) open.push({ index, indent, isBraced });
    return parent;
  });
}
