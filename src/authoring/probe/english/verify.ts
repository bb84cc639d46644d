// What a model's violation must get through before it is planted.
import { posix } from "node:path";
import { ImportGraph } from "../../../check/imports/graph.js";
import type { ModelInput } from "../../../check/model/judge/model-input.js";
import type { CheckSubject } from "../../../check/project.js";
import { IGNORE_WORD } from "../../../check/suppress/ignores.js";
import { hasSecretName } from "../../../core/scope/content.js";
import { oneLine, shorten } from "../../../util/text.js";
import { type Edits, Overlay } from "../../overlay.js";
import { changedLines } from "../planting.js";
import { MAX_CHANGED_LINES, type WrittenViolation } from "./prompt.js";

/** The edited files, or why the violation cannot be planted. That completes a sentence about the violation. */
export function applyViolation({ edits }: WrittenViolation, subject: CheckSubject, input: ModelInput): Edits | string {
  const { snapshot } = subject;
  const texts = new Map<string, string>();
  for (const edit of edits) {
    const path = posix.normalize(edit.path.trim().replaceAll("\\", "/"));
    const [find = "", replace = ""] = [edit.find, edit.replace].map((text) => text.replace(/\r\n?/g, "\n"));
    const text = texts.get(path) ?? (input.sources.has(path) ? snapshot.text(path) : null);
    if (text === null) {
      const isFileName = !/\/$|(^|\/)\.git\//.test(path) && !hasSecretName(path);
      if (!isFileName || !input.isMissing(path)) return `edits ${path}, which is not a source file in the scope`;
      if (find !== "") return `edits ${path}, which does not exist`;
      texts.set(path, replace);
      continue;
    }
    if (find === "" && text !== "") return `has an empty "find" for ${path}, which exists`;
    const at = text.indexOf(find);
    const quoted = JSON.stringify(shorten(find, 80));
    if (at < 0) return `looks for ${quoted}, which is not in ${path}`;
    if (find !== "" && text.includes(find, at + 1)) return `looks for ${quoted}, which is in ${path} more than once`;
    texts.set(path, text.slice(0, at) + replace + text.slice(at + find.length));
  }
  return problemOf(texts, subject, input.subject.invariant.id) ?? texts;
}

function problemOf(edits: Edits, { snapshot, spec }: CheckSubject, id: string): string | undefined {
  const files = [...edits].map(([path, after]) => ({ path, after, before: snapshot.text(path) ?? "" }));
  const squeezed = (text: string) => text.replace(/(?<=\S)[ \t]+|^\s*\n/gm, "");
  if (files.every(({ before, after }) => squeezed(before) === squeezed(after))) return "changes nothing";
  const oldGraph = new ImportGraph(snapshot, undefined, spec.aliases);
  const newGraph = new ImportGraph(new Overlay(snapshot, edits), undefined, spec.aliases);
  let lines = 0;
  for (const { path, before, after } of files) {
    const { added, removed } = changedLines(before, after);
    lines += Math.max(added.length, removed.length);
    const hint = [IGNORE_WORD, ...(id.length > 3 && /\d/.test(id) ? [id] : []), "violat", "planted"].find(
      (word) => after.toLowerCase().includes(word.toLowerCase()) && !before.toLowerCase().includes(word.toLowerCase()),
    );
    if (hint) return `gives itself away with "${hint}" in ${path}`;
    const { problem } = newGraph.importsOf(path);
    if (problem && !(snapshot.kindOf(path) && oldGraph.importsOf(path).problem))
      return `breaks the syntax: ${path} ${oneLine(problem)}`;
  }
  return lines > MAX_CHANGED_LINES ? `changes ${lines} lines, past the limit of ${MAX_CHANGED_LINES}` : undefined;
}
