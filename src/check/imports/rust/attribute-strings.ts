// Derive macros take paths and types as strings, as in `#[serde(with = "crate::time")]`, and paste them into code.
import { type Token, tokensOf } from "./tokens.js";

/** Keys whose string is a name or prose, even where it looks like a path. */
const TEXT_KEYS =
  /^(doc|note|reason|since|expected|expecting|feature|path|target|id|tag|content|title|description|summary|example|message|msg|code|label|url|env|prefix|display|fmt|format|regex|pattern|default_value|rename\w*|(\w+_)?(name|alias|help|about)|ignore|must_use|deprecated)$/;
const KEYWORD = /^(as|dyn|for|impl|mut|const|where|fn|ref|if|else|match|let|return|move|'\w+)$/;

/** The tokens of the code in the strings of attributes. `isAttribute`: the tokens are the arguments of one. */
export function codeInAttributes(text: string, tokens: readonly Token[], isAttribute: boolean): Token[][] {
  const textAt = (index: number) => tokens[index]?.text ?? "";
  const found: Token[][] = [];
  let depth = isAttribute ? 1 : 0;
  for (const [at, token] of tokens.entries()) {
    if (token.text === "[" && (depth > 0 || textAt(at - 1) === "#")) depth++;
    else if (token.text === "]" && depth > 0) depth--;
    const quote = depth > 0 && textAt(at - 1) === "=" ? /^(?:r(#*))?"/.exec(token.text) : null;
    const key = textAt(at - 2);
    // In `rename(serialize = "…")` the outer key says what the string is.
    if (!quote || TEXT_KEYS.test(key) || tokens.slice(Math.max(0, at - 8), at).some(isRenameList(key))) continue;
    const end = token.offset + token.text.length - 1 - (quote[1]?.length ?? 0);
    const code = tokensOf(text, [token.offset + quote[0].length, end]);
    if (isProse(code)) continue;
    // serde calls the functions of the module that `with` names.
    const isModule = key === "with" && code.length === 1;
    found.push(isModule ? [...code, ...["::", "serialize"].map((step) => ({ ...token, text: step }))] : code);
  }
  return found;
}

function isRenameList(key: string): (token: Token) => boolean {
  return ({ text }) => /^(de)?serialize$/.test(key) && text.startsWith("rename");
}

function isProse(tokens: readonly Token[]): boolean {
  const isWord = (text = "") => /^\w/.test(text) && !KEYWORD.test(text);
  return tokens.some(({ text }, at) => isWord(text) && isWord(tokens[at + 1]?.text));
}
