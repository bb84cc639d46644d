import {
  type Compilation,
  type CompiledInvariant,
  type CompileOptions,
  compile,
} from "../../authoring/compile/compile.js";
import type { TriedExample } from "../../authoring/compile/examples.js";
import { isProduct } from "../../authoring/graph/roles.js";
import { tomlLines } from "../../authoring/write-toml.js";
import type { ResultStatus } from "../../core/report/outcome.js";
import type { Result } from "../../core/report/report.js";
import { type TextStyle, visible } from "../../reporters/text/style.js";
import { count, oneLine } from "../../util/text.js";
import { printCost, printSessionWarnings, withProgress } from "../check/with-progress.js";
import { print, printJson } from "../output.js";
import { stdoutStyle } from "./style.js";

const HEADINGS: Record<CompiledInvariant["status"], [ResultStatus, string]> = {
  compiled: ["passed", "can be checked exactly"],
  judgement: ["skipped", "needs judgement"],
  unfit: ["skipped", "cannot be checked exactly"],
  refused: ["failed", "got a proposal that was refused"],
  error: ["undecided", "got no answer"],
};
const MAX_FINDINGS = 10;

export async function runCompile(flags: CompileOptions & { format: string; verbose?: boolean }): Promise<void> {
  const compilation = await withProgress(flags, (listeners) => compile({ ...flags, ...listeners }));
  const { results, written, session } = compilation;
  if (results.some(({ status }) => status === "error")) process.exitCode = 2;
  else if (flags.ids?.length && results.some(({ status }) => status !== "compiled")) process.exitCode = 1;

  if (flags.format === "json") printJson({ version: 1, results, written, usage: session.dispatcher.usage });
  else {
    const style = stdoutStyle(flags.verbose);
    const blocks = [...results.map((one) => describe(one, style)), style.prose(nextStep(compilation), 0)];
    print(blocks.map((lines) => lines.join("\n")).join("\n\n"));
    printCost(session.dispatcher.usage);
  }
  printSessionWarnings(session);
}

function describe(compiled: CompiledInvariant, style: TextStyle): string[] {
  const { id, status, statement, reason, clauses, check, examples, result, problems, cached } = compiled;
  const [resultStatus, heading] = HEADINGS[status];
  const section = (title: string, lines: string[]) =>
    lines.length > 0 ? ["", `  ${style.bold(title)}`, ...lines] : [];
  return [
    `${style.mark(resultStatus)} ${style.bold(visible(id))} ${heading}${cached ? style.dim(" (as shown before)") : ""}`,
    ...style.prose(statement, 2),
    ...style.prose(reason, 2, style.dim),
    ...section(
      "Clauses",
      clauses.flatMap(({ clause, decided_by }) => style.prose(`${oneLine(clause)} -> ${decided_by}`, 4)),
    ),
    ...section("Check", check ? ["[invariant.check]", ...tomlLines(check)].map((line) => `    ${line}`) : []),
    ...section(
      "Examples",
      examples.flatMap((example) => describeExample(example, style)),
    ),
    ...section("On the repository", result && result.grade !== "error" ? describeResult(result, style) : []),
    ...section(
      "Why it was not compiled",
      problems.flatMap((problem) => style.prose(`- ${oneLine(problem)}`, 4)),
    ),
  ];
}

function describeExample({ shows, expect, files, problem }: TriedExample, style: TextStyle): string[] {
  const code = Object.entries(files).flatMap(([path, text]) => [
    `        ${style.place(visible(path))}`,
    ...text
      .trimEnd()
      .split("\n")
      .map((line) => `          ${style.dim(visible(line))}`),
  ]);
  const label = `${expect === "fail" ? "violates" : "complies"}: ${visible(oneLine(shows))}`;
  return [`    ${style.mark(problem ? "failed" : "passed")} ${label}`, ...(style.verbose || problem ? code : [])];
}

function describeResult({ rationale, findings, warnings = [] }: Result, style: TextStyle): string[] {
  const shown = style.verbose ? findings : findings.slice(0, MAX_FINDINGS);
  const notes = [...warnings];
  if (shown.length < findings.length) notes.unshift(`And ${findings.length - shown.length} more: see --verbose.`);
  if (findings.some(({ path }) => !isProduct(path))) {
    notes.push('A model leaves out test code, and a check does not. To leave it out, add a "!" glob to the scope.');
  }
  return [
    ...style.prose(rationale, 4),
    ...shown.flatMap(({ path, line, note }) => style.prose(`${path}:${line} ${note}`, 4)),
    ...notes.flatMap((note) => style.prose(note, 4, style.dim)),
  ];
}

function nextStep({ results, written, session }: Compilation): string {
  if (results.length === 0) return "Every invariant is already decided without a model.";
  const compiled = results.filter(({ status }) => status === "compiled");
  if (compiled.length === 0) return "There is no check to add. The spec is unchanged.";
  const checks = count(compiled.length, "check");
  const isFailing = compiled.some(({ result }) => result?.grade === "fail");
  if (written) {
    const advice = isFailing ? " Fix the violations, or record them with `invariants baseline`." : "";
    return `Added ${checks} to ${written}.${advice}`;
  }
  const isKept = session.answerFolder !== undefined || (session.disk !== undefined && !session.disk.writeError);
  const caveat = isKept ? "" : " Nothing was cached, so that run asks the model again, and the answer may differ.";
  return `To add ${checks} to the spec, run this again with --write.${caveat}`;
}
