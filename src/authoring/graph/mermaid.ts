import { printable } from "../../util/text.js";
import type { FolderGraph, GraphEdge, GraphNode } from "./graph.js";

/** Mermaid refuses to render more, unless the page that shows it has raised the limits. */
const MAX_ARROWS = 500;
const MAX_CHARACTERS = 50_000;

const RED = "stroke:#d1242f,stroke-width:3px";

export function renderMermaid({ boxes, arrows }: FolderGraph): string {
  const ids = new Map(boxes.map((box, index) => [box, `n${index}`]));
  const violationLabel = (violated: readonly string[]) => `✗ ${violated.map(plain).join(", ")}`;
  const boxLine = (box: GraphNode) => {
    const label = `"${plain(box.name)}${box.violated.length > 0 ? `<br>${violationLabel(box.violated)}` : ""}"`;
    return `${ids.get(box)}${box.files > 0 ? `[${label}]` : `([${label}])`}`;
  };
  const arrowLine = ({ from, to, imports, violated }: GraphEdge) =>
    `${ids.get(from)} ${violated.length > 0 ? `==>|"${violationLabel(violated)}"|` : `-->|${imports}|`} ${ids.get(to)}`;
  const red = arrows.flatMap(({ violated }, index) => (violated.length > 0 ? [index] : []));
  const lines = [
    ...boxes.map(boxLine),
    ...arrows.map(arrowLine),
    ...boxes.filter(({ violated }) => violated.length > 0).map((box) => `style ${ids.get(box)} ${RED}`),
    ...(red.length > 0 ? [`linkStyle ${red.join(",")} ${RED}`] : []),
  ];
  return `flowchart LR\n${lines.map((line) => `  ${line}\n`).join("")}`;
}

export function isTooLarge({ arrows }: FolderGraph, mermaid: string): boolean {
  return arrows.length > MAX_ARROWS || mermaid.length > MAX_CHARACTERS;
}

/**
 * Mermaid reads HTML, Markdown, icons and formulas inside quotes, and "direction LR" anywhere on a line.
 * So all but a few characters are written as its numeric codes. A star at the end has no other to pair with.
 */
function plain(text: string): string {
  return printable(text)
    .replaceAll("\n", "\\n")
    .replace(
      /(?<=www)\.|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|(?!(?<=\/)\*$)[^\p{L}\p{N}_./-]/giu,
      (character) => `#${character.codePointAt(0)};`,
    );
}
