import type { Rule, SgNode } from "@ast-grep/napi";
import { once } from "../../util/memo.js";
import { indentContinuations } from "./indent.js";
import { load } from "./load.js";

export type Grammar = "python" | "rust" | "go" | "TypeScript" | "Tsx";

export interface Syntax {
  root: SgNode;
  /** Completes a sentence that starts with the path. */
  problem?: string;
}

/** An error, or a token that the parser had to make up. */
const FLAW: Rule = { any: [{ kind: "ERROR" }, { regex: "^$" }] };
const MAY_BE_EMPTY = /^(source_file|module|program)$|_content$|comment$/;

/**
 * Valid code that the grammars do not know, with something of the same length and the same imports that they do.
 * Tried only on a file that does not parse as it is. Each looks behind only once it has a foothold, to stay linear.
 */
const RESPELLINGS: Partial<Record<Grammar, [RegExp, (found: string) => string][]>> = {
  python: [
    // Type parameters with defaults, and `lazy import`.
    [
      /\[(?<=\b(def|class|type) +\w+\[)([^[\]]|\[([^[\]]|\[[^[\]]*\])*\])*\]/g,
      (list) => `[T${list.slice(2, -1).replace(/./g, " ")}]`,
    ],
    [/\blazy +(import|from)\b/g, (words) => words.slice(4).trim().padEnd(words.length)],
  ],
  rust: [
    [/raw\b(?<=&\s*raw)(?!\s+(const|mut)\b)/g, () => "raW"],
    [/'(?<=\b(impl|dyn)\s+')(?=\w+\s*\+)/g, () => "L"],
    [/\+\s*use\s*<[\w\s,']*>/g, (captures) => captures.replace(/./g, " ")],
    [/\bsafe(?= +(fn|static)\b)/g, () => "    "],
    [/\bunsafe(?=\s+extern\s*("[^"]*"\s*)?\{)/g, () => "      "],
  ],
  go: [
    // `new` of a value, and methods with type parameters.
    [/\bnew\(/g, () => "neW("],
    [/\[(?<=^func \([^()]*\) \w+\[)([^[\]]|\[[^[\]]*\])*\]/gm, (list) => list.replace(/./g, " ")],
  ],
};

const astGrep = once(() => {
  const napi: typeof import("@ast-grep/napi") = load("@ast-grep/napi");
  // Only the first registration in a process counts, so it has to name all three.
  napi.registerDynamicLanguage({
    python: load("@ast-grep/lang-python"),
    rust: load("@ast-grep/lang-rust"),
    go: load("@ast-grep/lang-go"),
  });
  return napi;
});

/** Never fails: what does not parse is in the tree as flaws. */
export function parseLoosely(grammar: Grammar, text: string): SgNode {
  // Go's grammar wants the last declaration to end its line.
  return astGrep()
    .parse(grammar, grammar === "go" ? `${text}\n` : text)
    .root();
}

export function parseSyntax(grammar: Grammar, text: string): Syntax {
  const root = parseLoosely(grammar, text);
  if (syntaxErrorsIn(root).length === 0) return { root };
  const respelt = normaliseSource(grammar, text);
  const second = respelt === text ? root : parseLoosely(grammar, respelt);
  // The innermost flaw is nearest to the mistake.
  const flaw = syntaxErrorsIn(second).find((node) => syntaxErrorsIn(node).length === 1);
  return { root: second, problem: flaw && `has a syntax error on line ${lineOf(flaw)}` };
}

export function normaliseSource(grammar: Grammar, text: string): string {
  const respelt = (RESPELLINGS[grammar] ?? []).reduce((code, [from, to]) => code.replace(from, to), text);
  return grammar === "python" ? indentContinuations(respelt) : respelt;
}

export function syntaxErrorsIn(node: SgNode): SgNode[] {
  return node.findAll({ rule: FLAW }).filter((flaw) => !MAY_BE_EMPTY.test(kindOf(flaw)));
}

export function anyKind(...kinds: string[]): Rule {
  return { any: kinds.map((kind) => ({ kind })) };
}

export function kindOf(node: SgNode): string {
  return String(node.kind());
}

export function lineOf(node: SgNode): number {
  return node.range().start.line + 1;
}

export function spanOf(node: SgNode): [start: number, end: number] {
  const { start, end } = node.range();
  return [start.index, end.index];
}
