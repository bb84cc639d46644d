// What a formatter may change in a line without making it other code.

const STRING_OR_SPACE = /(["'`])((?:\\.|(?!\1)[^\\])*)\1|(?<!\w) | (?!\w)/g;
/** In these languages the kind of quote decides whether a variable in a string is expanded. */
const EXPANDS_IN_DOUBLE_QUOTES = /\.((ba|z)?sh|ps1|php|rb|pl|groovy|gradle)$/i;

/** A line with one kind of quote, no optional spaces and no final `;` or `,`. Its white space must be single spaces. */
export function withoutFormatting(line: string, path: string): string {
  const expands = (quote: string, body: string) =>
    quote === "`" ? body.includes("${") : EXPANDS_IN_DOUBLE_QUOTES.test(path) && /\$|#\{/.test(body);
  return line
    .replace(STRING_OR_SPACE, (whole, quote?: string, body: string = "") => {
      if (quote === undefined) return "";
      return expands(quote, body) ? whole : `"${body.replace(/\\(["'`])/g, "$1")}"`;
    })
    .replace(/[;,]$/, "");
}

/** How a text may have been spelled before its quotes were changed. For comparing it with a digest. */
export function withOtherQuotes(text: string): string[] {
  return [text, text.replaceAll("'", '"'), text.replaceAll('"', "'")];
}
