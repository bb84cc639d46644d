import { createTwoFilesPatch, diffLines, FILE_HEADERS_ONLY } from "diff";
import type { Snapshot } from "../../core/scope/snapshot.js";
import type { Edits } from "../overlay.js";
import type { Trial } from "./report.js";

/** A violation to try, or the reason why there is none. */
export interface Planting extends Pick<Trial, "description" | "key" | "entry" | "language"> {
  edits?: Edits;
  /** For an exact rule: the edited file that has to get a finding. Another edit may earn one for a reason of its own. */
  reportedIn?: string;
  /** Unchanged files that it takes to see the violation. */
  related?: readonly string[];
  /** Set where the outcome is known without a check. */
  settled?: { outcome: "missed" | "undecided" | "not-planted"; reason: string };
}

export function notPlanted(description: string, reason: string): Planting {
  return { description, settled: { outcome: "not-planted", reason } };
}

export function diffOf(before: Snapshot, edits: Edits, hide: (text: string) => string): string {
  const patches = [...edits].map(([path, text]) => {
    const old = before.text(path);
    // Hidden before the diff is cut, because part of a key cannot be recognised.
    const texts = [hide(old ?? ""), hide(text)] as const;
    const options = { context: 2, headerOptions: FILE_HEADERS_ONLY };
    const oldName = old === null ? "/dev/null" : `a/${path}`;
    return createTwoFilesPatch(oldName, `b/${path}`, ...texts, undefined, undefined, options);
  });
  return patches.join("");
}

export interface ChangedLines {
  /** Lines of the new text, from 1. */
  added: number[];
  /** For each removed line, the line of the new text that follows it. */
  removed: number[];
}

export function changedLines(before: string, after: string): ChangedLines {
  const changed: ChangedLines = { added: [], removed: [] };
  let line = 1;
  for (const { added, removed, count } of diffLines(before, after, { ignoreNewlineAtEof: true })) {
    if (added) changed.added.push(...Array.from({ length: count }, (_, index) => line + index));
    if (removed) changed.removed.push(...Array.from({ length: count }, () => line));
    else line += count;
  }
  return changed;
}
