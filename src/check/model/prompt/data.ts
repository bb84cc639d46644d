import type { Finding } from "../../../core/report/report.js";
import { groupBy } from "../../../util/collections.js";
import { sha256 } from "../../../util/digest.js";
import { type Excerpt, shownLines } from "./excerpt.js";
import { sparselyNumbered } from "./numbering.js";

export type Place = Pick<Finding, "path" | "line">;

/** Untrusted text. The label is ours, and takes one line. */
export interface Block {
  label: string;
  body: string;
}

/**
 * Puts text between markers that it cannot imitate: they carry a digest of the text itself.
 * Unlike a random tag, that gives the same prompt for the same input.
 */
export function delimit({ label, body }: Block): string {
  const tag = sha256(`${label}\n${body}`).slice(0, 12);
  return `<<<DATA ${tag} ${label}\n${body}\n${tag} DATA>>>`;
}

/**
 * One block of lines for each file. Every line is numbered, unless `sparse` is given: then only some are, among them
 * the places that it lists.
 */
export function sourceBlocks(excerpts: readonly Excerpt[], kind = "file", sparse?: readonly Place[]): Block[] {
  const cited = groupBy(sparse ?? [], ({ path }) => path);
  return [...groupBy(excerpts, (excerpt) => excerpt.source)].map(([{ path, lines }, ofFile]) => {
    const shown = [...new Set(ofFile.flatMap(shownLines))].sort((a, b) => a - b);
    const citedLines = new Set(cited.get(path)?.map(({ line }) => (line ?? 0) - 1));
    const numbered = sparse ? sparselyNumbered(lines, shown, citedLines) : new Set(shown);
    const rows = shown.map((index, at) => {
      const gap = index === (shown[at - 1] ?? -1) + 1 ? "" : "...\n";
      return `${gap}${numbered.has(index) ? `${index + 1}|` : ""}${lines[index]}`;
    });
    if ((shown.at(-1) ?? -1) < lines.length - 1) rows.push("...");
    const extent = shown.length === lines.length ? "whole" : "in part";
    return { label: `${kind} ${JSON.stringify(path)} (${extent})`, body: rows.join("\n") };
  });
}
