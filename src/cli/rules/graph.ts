import { drawGraph, type GraphOptions } from "../../graph/graph.js";
import { isTooLarge, renderMermaid } from "../../graph/mermaid.js";
import { print, tell } from "../output.js";

export async function runGraph(flags: GraphOptions): Promise<void> {
  const drawing = await drawGraph(flags);
  const mermaid = renderMermaid(drawing);
  print(mermaid);
  if (process.stdout.isTTY) tell("This is Mermaid. To see it, paste it into a ```mermaid block of a Markdown page.");
  for (const gap of drawing.gaps) tell(`Warning: ${gap}`);
  if (isTooLarge(drawing, mermaid)) {
    tell("Warning: this is more than Mermaid renders by default. Name a folder, or give a smaller --depth.");
  }
}
