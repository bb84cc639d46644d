import { type AST, parseTOML } from "toml-eslint-parser";
import type { ValuePath } from "./schema.js";

/** As written, and as tidied: a place may come in either spelling. */
const keysOf = (place: ValuePath) =>
  [place, place.map((step) => String(step).trim().toLowerCase())].map(
    (steps, index) => `${index}${JSON.stringify(steps.map(String))}`,
  );

/** Finds the line of a value in TOML text, or of the nearest thing that holds it. */
export function tomlLineFinder(text: string): (place: ValuePath) => number {
  const lines = new Map<string, number>();

  function note(place: ValuePath, node: AST.TOMLNode): void {
    for (let depth = 1; depth <= place.length; depth++) {
      for (const key of keysOf(place.slice(0, depth))) if (!lines.has(key)) lines.set(key, node.loc.start.line);
    }
  }

  function visit(node: AST.TOMLNode, place: ValuePath): void {
    if (node.type === "TOMLKeyValue") {
      const keys = node.key.keys.map((key) => (key.type === "TOMLBare" ? key.name : key.value));
      visit(node.value, [...place, ...keys]);
      return;
    }
    const here = node.type === "TOMLTable" ? node.resolvedKey : place;
    note(here, node);
    if (node.type === "TOMLArray") for (const [index, item] of node.elements.entries()) visit(item, [...here, index]);
    else if ("body" in node) for (const child of node.body) visit(child, here);
  }

  try {
    visit(parseTOML(text), []);
  } catch {
    // The two parsers disagree on a few edge cases. The problems are still worth reporting, at line 1.
  }
  const find = (place: ValuePath): number =>
    place.length === 0
      ? 1
      : (keysOf(place)
          .map((key) => lines.get(key))
          .find(Boolean) ?? find(place.slice(0, -1)));
  return find;
}
