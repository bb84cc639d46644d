import validate from "#validators/report";
import { groupBy, isRecord } from "../../util/collections.js";
import { InvalidFileError } from "../../util/errors.js";
import { MIB, readUserFile } from "../../util/files.js";
import { parseJson } from "../../util/parsing/json.js";
import { type SchemaError, schemaErrors } from "../../util/validator.js";
import type { Report, Result } from "./report.js";

const REPORT_LIMIT = 128 * MIB;
const MOST_PROBLEMS = 10;
const HOW_TO_FIX = "Write the report again with `invariants check --json-out FILE`.";

/**
 * Opens a saved report. One that is malformed or contradicts itself is refused, so that it cannot be mistaken for a
 * pass.
 */
export function readReport(file: string): Report {
  const text = readUserFile(file, REPORT_LIMIT);
  if (text.trim() === "") refuse(file, ["the file is empty"]);
  const data = parseJson(text, file, HOW_TO_FIX);
  refuse(file, shapeProblems(data));
  const report = data as Report;
  refuse(file, contradictions(report.results));
  return { ...report, results: report.results.map((result) => ({ ...result, statement: result.statement ?? "" })) };
}

function refuse(file: string, problems: readonly string[]): void {
  if (problems.length === 0) return;
  const shown = problems.slice(0, MOST_PROBLEMS);
  if (problems.length > shown.length) shown.push(`and ${problems.length - shown.length} more`);
  const adviceAt = (index: number) => (index === shown.length - 1 ? ` ${HOW_TO_FIX}` : "");
  throw new InvalidFileError(
    shown.map((problem, index) => ({ file, line: null, message: `${problem}.${adviceAt(index)}` })),
  );
}

function shapeProblems(data: unknown): string[] {
  if (!isRecord(data) || !("results" in data)) return ['this is not the JSON report of a check: it has no "results"'];
  return schemaErrors(validate, data).map(describe);
}

function describe({ instancePath, keyword, params, message }: SchemaError): string {
  const place =
    instancePath
      .replace(/\/(\d+)/g, "[$1]")
      .replaceAll("/", ".")
      .slice(1) || "the report";
  if (keyword === "required") return `${place} has no "${params.missingProperty}"`;
  if (keyword === "minItems" || keyword === "minLength") return `${place} is empty`;
  if (keyword !== "enum" && keyword !== "const") return `${place} ${message}`;
  const allowed = [params.allowedValues ?? params.allowedValue].flat();
  return `${place} must be ${allowed.map((value) => JSON.stringify(value)).join(" or ")}`;
}

function contradictions(results: readonly Result[]): string[] {
  return [...groupBy(results, ({ id }) => id)].flatMap(([id, [result, again]]) => {
    const problem = again ? "is listed more than once" : contradictionIn(result);
    return problem === null ? [] : [`${id} ${problem}`];
  });
}

function contradictionIn({ grade, findings, incomplete, skipped_because, decided_by, doubts }: Result): string | null {
  if (grade === "fail") return findings.length === 0 ? "fails, yet has no findings" : null;
  if (grade === "error") return null;
  if (findings.length > 0) return `${grade === "pass" ? "passes" : "is skipped"}, yet has findings`;
  if (grade === "skipped") return null;
  if (incomplete !== undefined) return "passes, yet is marked incomplete";
  if (doubts?.some(({ decisive }) => decisive)) return "passes, yet has a decisive doubt";
  if (skipped_because !== undefined) return "passes, yet is marked as skipped";
  return decided_by === null ? "passes, yet nothing decided it" : null;
}
