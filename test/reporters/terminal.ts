import xterm from "@xterm/headless";

/** The lines that a terminal of this size holds, its history included, once it has been sent `output`. */
export async function screenAfter(output: string, cols = 80, rows = 24): Promise<string[]> {
  const terminal = new xterm.Terminal({ cols, rows, convertEol: true, allowProposedApi: true });
  await new Promise<void>((resolve) => terminal.write(output, resolve));
  const { active } = terminal.buffer;
  const lines = Array.from({ length: active.length }, (_, row) => active.getLine(row)?.translateToString(true) ?? "");
  terminal.dispose();
  return lines.join("\n").trimEnd().split("\n");
}
