import type { ParsedFile, ParsedImport, Span } from "../edge.js";

export interface RustPath extends ParsedImport {
  /** The line of each step, where they differ. */
  lines?: number[];
  offset: number;
  /** The inline modules around it, joined by `::`. */
  inside: string;
  /** For a `use` or an `extern crate`: the name that it brings in, or `*`. */
  binds?: string;
  /** For a `use` in a function: the block in which the name holds. */
  block?: Span;
}

export interface ModuleDeclaration {
  name: string;
  line: number;
  inside: string;
  isInline: boolean;
  isTest: boolean;
  paths: string[];
  isConditional: boolean;
}

/** What the text of one file says. */
export interface RustFile extends ParsedFile<RustPath> {
  modules: ModuleDeclaration[];
  /** Each `include!`, with the file as its specifier. */
  includes: (ParsedImport & { inside: string })[];
  /** The modules, as `inside`, in which a macro may define more than we see. */
  withMacros: string[];
  testSpans: Span[];
}

export function emptyFile(): RustFile {
  return { imports: [], computed: [], modules: [], includes: [], withMacros: [], testSpans: [] };
}
