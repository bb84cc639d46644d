import { printable } from "../../util/text.js";
import type { FolderGraph, GraphEdge, GraphNode } from "./graph.js";

/** Mermaid refuses to render more, unless the page that shows it has raised the limits. */
const MOST_ARROWS = 500;
const MOST_CHARACTERS = 50_000;

const RED = "stroke:#d1242f,stroke-width:3px";

export function renderMermaid({ boxes, arrows }: FolderGraph): string {
  const ids = new Map(boxes.map((box, index) => [box, `n${index}`]));
  const marks = (violated: readonly string[]) => `✗ ${violated.map(plain).join(", ")}`;
  const boxLine = (box: GraphNode) => {
    const label = `"${plain(box.name)}${box.violated.length > 0 ? `<br>${marks(box.violated)}` : ""}"`;
    return `${ids.get(box)}${box.files > 0 ? `[${label}]` : `([${label}])`}`;
  };
  const arrowLine = ({ from, to, imports, violated }: GraphEdge) =>
    `${ids.get(from)} ${violated.length > 0 ? `==>|"${marks(violated)}"|` : `-->|${imports}|`} ${ids.get(to)}`;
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
  return arrows.length > MOST_ARROWS || mermaid.length > MOST_CHARACTERS;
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
