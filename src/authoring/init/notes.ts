import { PromptSource } from "../../check/model/prompt/source.js";
import { readScope } from "../../core/scope/scope.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { isProduct } from "../graph/roles.js";

const PROSE = /\.(md|mdc|markdown|mdx|rst|adoc|txt)$|(^|\/)(\.(cursor|windsurf|cline)rules|ARCHITECTURE|HACKING)$/i;

/** Where rules tend to be written down, the likeliest first. */
const KINDS = [
  /(^|\/)(architecture|invariants|design|conventions|principles)[^/]*$/i,
  /(^|\/)(AGENTS|CLAUDE|GEMINI|copilot-instructions)\.md$|\.(cursor|windsurf|cline)rules$|\.cursor\/rules\/|\.github\/instructions\//i,
  /(^|\/)(adrs?|decisions|decision-records|architecture|design)\//i,
  /(^|\/)(contributing|hacking|development|style-?guide)[^/]*$/i,
];

export interface Notes {
  sources: PromptSource[];
  /** Notes that did not fit in the request, or could not be read. */
  leftOut: string[];
}

/** Architecture notes, decision records and instructions for agents, up to `budget` bytes. */
export function findNotes(snapshot: Snapshot, paths: readonly string[], budget: number): Notes {
  // Documentation folders are not product code, but hold its notes. Notes in tests and vendored code are skipped.
  const isOwn = (path: string) => isProduct(`x/${path.replace(/(^|\/)\.|\.mdx$/g, "$1")}`);
  const prose = paths.filter((path) => PROSE.test(path) && isOwn(path));
  const depthOf = (path: string) => path.split("/").length;
  const ranked = KINDS.flatMap((kind) =>
    prose.filter((path) => kind.test(path)).sort((a, b) => depthOf(a) - depthOf(b)),
  );
  const { files, unreadable } = readScope(snapshot, [...new Set(ranked)]);

  const notes: Notes = { sources: [], leftOut: unreadable.map(({ path }) => path) };
  let room = budget;
  for (const source of files.map((file) => new PromptSource(file))) {
    if (source.text.trim() === "" || notes.sources.some(({ digest }) => digest === source.digest)) continue;
    if (source.weight > room) notes.leftOut.push(source.path);
    else {
      notes.sources.push(source);
      room -= source.weight;
    }
  }
  return notes;
}
