import { buildFolderGraph, type GraphOptions } from "../../authoring/graph/graph.js";
import { isTooLarge, renderMermaid } from "../../authoring/graph/mermaid.js";
import { print, printToStderr } from "../output.js";

export async function runGraph(flags: GraphOptions): Promise<void> {
  const graph = await buildFolderGraph(flags);
  const mermaid = renderMermaid(graph);
  print(mermaid);
  if (process.stdout.isTTY)
    printToStderr("This is Mermaid. To see it, paste it into a ```mermaid block of a Markdown page.");
  for (const gap of graph.gaps) printToStderr(`Warning: ${gap}`);
  if (isTooLarge(graph, mermaid)) {
    printToStderr("Warning: this is more than Mermaid renders by default. Name a folder, or give a smaller --depth.");
  }
}
