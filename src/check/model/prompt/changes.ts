import { diffArrays } from "diff";
import type { Finding } from "../../../core/report/report.js";
import { count } from "../../../util/text.js";
import type { Block } from "./data.js";
import { type Excerpt, wholeOf } from "./excerpt.js";
import type { PromptSource } from "./source.js";
import { linesOfFinding } from "./windows.js";

/** The new file's lines from index `from` up to, but without, index `to` took the place of `removed`. */
export interface Hunk {
  from: number;
  to: number;
  removed: readonly string[];
}

export interface FileChange {
  path: string;
  /** Undefined for a file that was deleted. */
  source: PromptSource | undefined;
  /** Undefined for a file that was added. */
  oldPath: string | undefined;
  hunks: Hunk[];
}

/** Past this many changed lines a file counts as rewritten, since a diff takes quadratic time. */
const LONGEST_DIFF = 1000;
const MARGIN = 20;
const SMALL_FILE_BYTES = 3000;

/** The files that differ. `before` holds the lines of each old file, and `renames` the old paths by new path. */
export function changesBetween(
  before: ReadonlyMap<string, readonly string[]>,
  after: ReadonlyMap<string, PromptSource>,
  renames: ReadonlyMap<string, string> = new Map(),
): FileChange[] {
  const kept = [...after.values()].map((source): FileChange => {
    const oldPath = [source.path, renames.get(source.path) ?? source.path].find((path) => before.has(path));
    const old = oldPath === undefined ? [] : (before.get(oldPath) ?? []);
    return { path: source.path, source, oldPath, hunks: hunksBetween(old, source.lines) };
  });
  const survivors = new Set(kept.map(({ oldPath }) => oldPath));
  const deleted = [...before]
    .filter(([path]) => !survivors.has(path))
    .map(([path, removed]) => ({ path, source: undefined, oldPath: path, hunks: [{ from: 0, to: 0, removed }] }));
  return [...kept.filter(({ path, oldPath, hunks }) => path !== oldPath || hunks.length > 0), ...deleted];
}

function hunksBetween(before: readonly string[], after: readonly string[]): Hunk[] {
  const runs = diffArrays([...before], [...after], { maxEditLength: LONGEST_DIFF });
  if (!runs) return [{ from: 0, to: after.length, removed: before }];
  const hunks: Hunk[] = [];
  let at = 0;
  for (const { added, removed, value } of runs) {
    const from = at;
    if (!removed) at += value.length;
    if (!added && !removed) continue;
    const open = hunks.at(-1)?.to === from ? hunks.pop() : undefined;
    hunks.push({ from: open?.from ?? from, to: at, removed: [...(open?.removed ?? []), ...(removed ? value : [])] });
  }
  return hunks;
}

/** Whether the change wrote any of a finding's lines, or deleted its file. The finding is one of the new files. */
export function isTouched(finding: Finding, changes: readonly FileChange[]): boolean {
  const change = changes.find(({ path }) => path === finding.path);
  if (!change) return false;
  if (!change.source || change.oldPath === undefined) return true;
  const [from, to] = linesOfFinding(finding);
  return change.hunks.some((hunk) => hunk.from < to && from < hunk.to);
}

/** A finding of the old files, at its line in the new ones. Undefined if the change touched its lines. */
export function followChanges(finding: Finding, changes: readonly FileChange[]): Finding | undefined {
  const change = changes.find(({ path }) => path === finding.path);
  if (!change) return finding;
  if (finding.line === null || !change.source) return undefined;
  const [from, to] = linesOfFinding(finding);
  let shift = 0;
  for (const hunk of change.hunks) {
    const oldFrom = hunk.from - shift;
    if (oldFrom >= to) break;
    if (oldFrom + hunk.removed.length > from) return undefined;
    shift += hunk.to - hunk.from - hunk.removed.length;
  }
  return { ...finding, line: finding.line + shift };
}

/** The changed lines as they are now, with the lines around them. */
export function excerptsOfChanges(changes: readonly FileChange[]): Excerpt[] {
  return changes.flatMap(({ source, hunks }) => {
    if (!source) return [];
    if (source.bytes <= SMALL_FILE_BYTES) return [wholeOf(source)];
    const end = source.lines.length;
    return hunks.map(({ from, to }) => ({ source, from: Math.max(0, from - MARGIN), to: Math.min(end, to + MARGIN) }));
  });
}

/** Names the new lines, which the source shows, and holds the removed ones, which it does not. */
export function changeBlock({ path, source, oldPath, hunks }: FileChange): Block {
  const label = `change to ${JSON.stringify(path)}`;
  if (oldPath === undefined) return { label, body: "The file is new." };
  const rows = hunks.flatMap(({ from, to, removed }) => {
    const added = to - from === 1 ? `Line ${to} is new` : `Lines ${from + 1} to ${to} are new`;
    const replaced = removed.length > 0 ? `${added}, in place of:` : `${added}.`;
    const deleted = source ? `${count(removed.length, "line")} removed after line ${from}:` : "The file was deleted:";
    return [to > from ? replaced : deleted, ...removed.map((line) => `-${line}`)];
  });
  const moved = oldPath === path ? [] : [`The file was moved from ${JSON.stringify(oldPath)}.`];
  return { label, body: [...moved, ...rows].join("\n") };
}
