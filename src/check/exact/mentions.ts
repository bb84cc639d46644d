// Where code cannot be parsed, a pattern is looked for as text. A hit is no finding, but its absence rules one out.
import { lineFinder } from "../imports/lines.js";
import { literalPartsOf } from "./pattern.js";

/** The lines that could hold a match of the pattern, whatever their spacing and quotes. */
export function linesMentioning(pattern: string, text: string): number[] {
  const parts = literalPartsOf(pattern).sort((a, b) => b.length - a.length);
  const [longest = /\S/g, ...others] = parts.map((part) => new RegExp(looseSource(part), "g"));
  if (!others.every((part) => part.test(text))) return [];
  const lineAt = lineFinder(text);
  return [...new Set(Array.from(text.matchAll(longest), ({ index }) => lineAt(index)))];
}

function looseSource(part: string): string {
  const tokens = part.match(/\w+|\S/g) ?? [];
  return tokens
    .map((token) => {
      if (/^\w/.test(token)) return `\\b${token}\\b`;
      if (/["'`]/.test(token)) return "[\"'`]";
      if (token === ".") return "[?!]?\\.";
      return token === "(" ? "(\\?\\.|<[^()]{1,80}>)?\\(" : token.replace(/[\\^$*+?)[\]{}|]/, "\\$&");
    })
    .join("\\s*");
}

/** Markup with spaces in place of its prose and comments, which leaves what is in braces and the values of attributes. */
function codeInMarkup(markup: string): string {
  const spaces = (text: string) => text.replace(/[^\n]/g, " ");
  let depth = 0;
  return markup.replace(/<!--[\s\S]*?(?:-->|$)|=\s*(?:"[^"]*"|'[^']*')|[{}]|[^<={}]+/g, (token) => {
    if (token === "{") depth++;
    else if (token === "}") depth = Math.max(0, depth - 1);
    else if (depth === 0 && !token.startsWith("=")) return spaces(token);
    return token;
  });
}

/** The scripts of an HTML page, with the code in the rest of its markup. Lines are not kept. */
export function codeInPage(html: string): string {
  const scripts = html.match(/<script\b[\s\S]*?(?:<\/script|$)/gi) ?? [];
  return [...scripts, codeInMarkup(html)].join("\n");
}
