import type { Span } from "../edge.js";

export interface Token {
  text: string;
  offset: number;
}

/** One path of a `use` tree, or one qualified path. A leading `::` is an empty first step. */
export interface TokenPath {
  steps: Token[];
  /** The name that a `use` of this path would bring in, or `*`. */
  binds: string;
}

const NAME = /^(r#|\$)?[\p{ID_Start}_]\p{ID_Continue}*$/u;
const KEYWORD = /^(as|break|const|dyn|else|for|if|impl|in|let|match|move|mut|pub|ref|return|use|where|while|yield)$/;
const TOKEN = new RegExp(
  [
    /\/\/.*|\/\*/,
    /[bc]?r(#*)"[\s\S]*?"\1/,
    /"[^"\\]*(?:\\[\s\S][^"\\]*)*"/,
    /'(?:\\.[^']*|[^\\'])'/u,
    /(?:r#|[$'])?\p{ID_Continue}+|::|\S/u,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gu",
);

/**
 * The tokens in a stretch of text that the parser has marked out. Comments are dropped, and a literal is one token.
 * Asking the parser for each token takes longer than the parse.
 */
export function tokensOf(text: string, [start, end]: Span): Token[] {
  const tokens: Token[] = [];
  TOKEN.lastIndex = start;
  for (let match = TOKEN.exec(text); match && match.index < end; match = TOKEN.exec(text)) {
    if (match[0] === "/*") TOKEN.lastIndex = endOfComment(text, TOKEN.lastIndex);
    else if (!match[0].startsWith("//")) tokens.push({ text: match[0], offset: match.index });
  }
  return tokens;
}

/** Rust's block comments nest. */
function endOfComment(text: string, from: number): number {
  const delimiters = /\/\*|\*\//g;
  delimiters.lastIndex = from;
  for (let depth = 1; depth > 0; ) {
    const delimiter = delimiters.exec(text);
    if (!delimiter) return text.length;
    depth += delimiter[0] === "/*" ? 1 : -1;
  }
  return delimiters.lastIndex;
}

export function isBalanced(tokens: readonly Token[]): boolean {
  const expected: string[] = [];
  for (const { text } of tokens) {
    if (/^[([{]$/.test(text)) expected.push(")]}".charAt("([{".indexOf(text)));
    // A lone quote is a string that never ends.
    else if (/^[)\]}"]$/.test(text) && expected.pop() !== text) return false;
  }
  return expected.length === 0;
}

/** The paths among tokens: each one with a `::`, and whatever follows `use` or `extern crate`, with groups expanded. */
export function pathsAmong(tokens: readonly Token[]): TokenPath[] {
  const paths: TokenPath[] = [];
  const textAt = (index: number) => tokens[index]?.text ?? "";
  const isName = (index: number) => NAME.test(textAt(index)) && !KEYWORD.test(textAt(index));

  const readTree = (start: number, prefix: readonly Token[]): number => {
    const steps = [...prefix];
    let at = start;
    for (let token = tokens[at]; token; token = tokens[at]) {
      if (token.text === "{") {
        do at = readTree(at + 1, steps);
        while (textAt(at) === ",");
        return at + 1;
      }
      if (token.text === "*") {
        paths.push({ steps, binds: "*" });
        return at + 1;
      }
      if (token.text === "::" && steps.length === 0) steps.push({ ...token, text: "" });
      else if (isName(at)) {
        steps.push({ ...token, text: token.text.replace(/^r#|^\$(?=crate$)/, "") });
        if (textAt(++at) !== "::") break;
      } else break;
      at++;
    }
    if (steps.length === prefix.length) return at;
    if (steps.length > 1 && steps.at(-1)?.text === "self") steps.pop();
    const isRenamed = textAt(at) === "as" && isName(at + 1) && textAt(at + 2) !== "::";
    paths.push({ steps, binds: isRenamed ? textAt(at + 1).replace(/^r#/, "") : (steps.at(-1)?.text ?? "") });
    return isRenamed ? at + 2 : at;
  };

  for (let at = 0; at < tokens.length; ) {
    const before = textAt(at - 1);
    const isImport = before === "use" || (before === "crate" && textAt(at - 2) === "extern");
    if (!isImport && textAt(at) !== "::" && textAt(at + 1) !== "::") {
      at++;
      continue;
    }
    // Right after `>` or a repetition, a `::` goes on with a path. An arrow or a space comes before a new one.
    const touches = (tokens[at - 1]?.offset ?? 0) + 1 === tokens[at]?.offset;
    const continuesType = touches && /^[^=-]*>$|^\)\*$/.test(textAt(at - 2) + before);
    const startsPath = isName(at) ? textAt(at + 1) === "::" && before !== "::" : textAt(at) === "::" && !continuesType;
    // Neither `collect::<T>()` nor the `#name::x` of a template names a crate.
    const isLookalike = before === "#" || (isName(at) && textAt(at + 2) === "<");
    at = isImport || (startsPath && !isLookalike) ? Math.max(readTree(at, []), at + 1) : at + 1;
  }
  return paths.filter(({ steps }) => steps.some(({ text }) => text !== ""));
}
