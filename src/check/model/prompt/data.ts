import { groupBy } from "../../../util/collections.js";
import { sha256 } from "../../../util/digest.js";
import { type Excerpt, shownLines } from "./excerpt.js";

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

/** One block of numbered lines for each file. */
export function sourceBlocks(excerpts: readonly Excerpt[], kind = "file"): Block[] {
  return [...groupBy(excerpts, (excerpt) => excerpt.source)].map(([{ path, lines }, ofFile]) => {
    const shown = [...new Set(ofFile.flatMap(shownLines))].sort((a, b) => a - b);
    const rows = shown.map(
      (index, at) => `${index === (shown[at - 1] ?? -1) + 1 ? "" : "...\n"}${index + 1}|${lines[index]}`,
    );
    if ((shown.at(-1) ?? -1) < lines.length - 1) rows.push("...");
    const extent = shown.length === lines.length ? "whole" : "in part";
    return { label: `${kind} ${JSON.stringify(path)} (${extent})`, body: rows.join("\n") };
  });
}
