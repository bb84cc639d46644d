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

export function linesShown({ prompt }: Pick<SeenRequest, "prompt">): ShownLine[] {
  return [...prompt.matchAll(/^<<<DATA (\w+) file (".*") \(.*\)\n([\s\S]*?)\n\1 DATA>>>$/gm)].flatMap(
    ([, , path = "", body = ""]) =>
      [...body.matchAll(/(?:^|\n)(\d+)\|([^\n]*)/g)].map(([, line, text = ""]) => ({
        path: JSON.parse(path),
        line: Number(line),
        text,
      })),
  );
}

export function cite({ path, line, text }: ShownLine): Citation {
  return { path, line, quote: text.trim(), note: "seen here" };
}

/** An answer for every id asked: a pass, unless `resultFor` says otherwise. */
export function answer(
  request: Pick<SeenRequest, "schema">,
  resultFor: (id: string) => Partial<AnswerResult> = () => ({}),
) {
  const results = idsOf(request).map((id) => ({
    id,
    evidence: [],
    rationale: "Because.",
    grade: "pass",
    ...resultFor(id),
  }));
  return { results, summary: "Done." };
}

export function failing(evidence: Citation[]): Partial<AnswerResult> {
  return { evidence, grade: evidence.length > 0 ? "fail" : "pass" };
}

/** Fails every invariant on each shown line that holds the word. */
export function forbidding(word: string) {
  return (request: Pick<SeenRequest, "prompt" | "schema">) =>
    answer(request, () =>
      failing(
        linesShown(request)
          .filter(({ text }) => text.includes(word))
          .map(cite),
      ),
    );
}
