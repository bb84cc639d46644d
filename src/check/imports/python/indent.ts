const PIECE = /#.*|("""|''')(?:\\[\s\S]|[^\\])*?\1|(["'])(?:\\[\s\S]|[^\\\n])*?\2|\\\n|[()[\]{}]|\n[ \t]*/g;

/** Python ignores indentation inside brackets, where its grammar takes a line that starts further left for a block's end. */
export function indentContinuations(code: string): string {
  let depth = 0;
  let margin = "\n";
  return code.replace(PIECE, (piece) => {
    if ("([{".includes(piece)) depth++;
    else if (")]}".includes(piece)) depth--;
    else if (piece.startsWith("\n") && depth <= 0) margin = piece;
    return piece.startsWith("\n") ? margin : piece;
  });
}
