// Helps a script for the stand-in model to read a prompt, and to answer from what it shows.
import { STAGES } from "../../src/check/model/prompt/instructions.js";
import type { Stage } from "../../src/check/model/prompt/question.js";
import type { AnswerResult, Citation } from "../../src/check/model/verdict/answer.js";
import type { SeenRequest } from "../stand-ins/model/server.js";

export interface ShownLine {
  path: string;
  line: number;
  text: string;
}

export function idsOf({ schema }: Pick<SeenRequest, "schema">): string[] {
  return JSON.parse(/"enum":(\[.*?\])/.exec(JSON.stringify(schema))?.[1] ?? "[]");
}

export function stageOf({ prompt }: Pick<SeenRequest, "prompt">): Stage | undefined {
  return (Object.keys(STAGES) as Stage[]).find((stage) => prompt.includes(`# Task\n${STAGES[stage]}`));
}

export function isRepair({ prompt }: SeenRequest): boolean {
  return prompt.includes("\n# Repair\n");
}

/** The source lines of a prompt. Those without a number are counted on from the last that has one. */
export function linesShown({ prompt }: Pick<SeenRequest, "prompt">): ShownLine[] {
  return [...prompt.matchAll(/^<<<DATA (\w+) file (".*") \(.*\)\n([\s\S]*?)\n\1 DATA>>>$/gm)].flatMap(
    ([, , path = "", body = ""]) => {
      let line = 0;
      return body.split("\n").flatMap((row) => {
        if (row === "..." || body === "") return [];
        const [prefix = "", number] = /^(\d+)\|/.exec(row) ?? [];
        line = number ? Number(number) : line + 1;
        return [{ path: JSON.parse(path), line, text: row.slice(prefix.length) }];
      });
    },
  );
}

/** The codes at the two ends of a prompt, as far as it has them. */
export function codesOf({ prompt = "" }: Partial<Pick<SeenRequest, "prompt">>) {
  const codeAt = (end: string) => new RegExp(`The ${end} code is (\\d+)\\.`).exec(prompt)?.[1];
  return { start_code: codeAt("start"), end_code: codeAt("end") };
}

export function cite({ path, line, text }: ShownLine): Citation {
  return { path, line, quote: text.trim(), note: "seen here" };
}

/** An answer for every id asked: a pass with no evidence, unless `resultFor` says otherwise. */
export function answer(
  request: Pick<SeenRequest, "schema"> & Partial<Pick<SeenRequest, "prompt">>,
  resultFor: (id: string) => Partial<AnswerResult> = () => ({}),
) {
  const results = idsOf(request).map((id) => ({
    id,
    evidence: [],
    rationale: "Because.",
    grade: "pass",
    ...resultFor(id),
  }));
  return { results, summary: "Done.", ...codesOf(request) };
}

export function failing(evidence: Citation[]): Partial<AnswerResult> {
  return { evidence, grade: evidence.length > 0 ? "fail" : "pass" };
}

/** Citations of the shown lines that hold the word. */
export function citing(request: Pick<SeenRequest, "prompt">, word: string): Citation[] {
  return linesShown(request)
    .filter(({ text }) => text.includes(word))
    .map(cite);
}

/** A pass that cites the first line shown. A part cites nothing, since that would count as a passage. */
export function passing(request: Pick<SeenRequest, "prompt">): Partial<AnswerResult> {
  const lines = linesShown(request).filter(({ text }) => /\w/.test(text));
  return { evidence: stageOf(request) === "part" ? [] : lines.slice(0, 1).map(cite) };
}

/** Fails every invariant on each shown line that holds the word. */
export function forbidding(word: string) {
  return (request: Pick<SeenRequest, "prompt" | "schema">) => {
    const found = citing(request, word);
    return answer(request, () => (found.length > 0 ? failing(found) : passing(request)));
  };
}
