import { join } from "node:path";
import { checkProject } from "../../check/check.js";
import type { CheckOptions } from "../../check/options.js";
import { openProject } from "../../check/project.js";
import { count, printable } from "../../util/text.js";
import { print, printToStderr } from "../output.js";

export async function runPrompt({ out, ...flags }: CheckOptions & { out: string }): Promise<void> {
  const { report, session } = await checkProject(await openProject(flags), { ...flags, answers: out });
  const asked = new Set(session.dispatcher.planned.flatMap(({ ids }) => ids));
  for (const { id, grade, severity, rationale } of report.results) {
    if (grade !== "error" || asked.has(id)) continue;
    printToStderr(`${id} cannot be checked: ${rationale}`);
    if (severity === "error") process.exitCode = 2;
  }
  const pending = [...(session.answerFolder?.pending ?? [])].sort();
  print(printable(pending.map((name) => join(out, `${name}.prompt.txt`)).join("\n")));
  const next = `run \`invariants check --answers ${out}\` with the same flags`;
  if (pending.length === 0) printToStderr(`There is nothing to answer. For the report, ${next}.`);
  else
    printToStderr(
      `${count(pending.length, "request")} written. Save the answer to each NAME.prompt.txt as NAME.answer.json, then ${next}.`,
    );
}
