import parseString from "@iarna/toml/parse-string.js";
import { InvalidFileError, messageOf } from "../errors.js";
import { schemaErrors } from "../validator.js";
import { isFence, pasteAdviceFor } from "./paste-errors.js";
import { type FileSchema, normalise, type ValuePath } from "./schema.js";
import type { SchemaProblem } from "./schema-problems.js";

export interface TomlSchema extends FileSchema {
  /** Rules that a schema cannot express. The data may not match the schema. */
  inspect?(data: Record<string, unknown>): SchemaProblem[];
  /** The id to name beside a problem at this place. */
  idAt?(data: Record<string, unknown>, place: ValuePath): string | undefined;
}

/** Parses and validates decoded TOML. `T` is the type that the schema describes. Throws all problems at once. */
export async function parseToml<T>(text: string, file: string, format: TomlSchema): Promise<T> {
  const data = normalise(format.schema, parseSyntax(text, file), format.schema) as Record<string, unknown>;
  const errors = schemaErrors(format.validate, data);
  const others = format.inspect?.(data) ?? [];
  if (errors.length + others.length === 0) return data as T;

  // The parser that tracks line numbers is slower, so it is loaded only for a broken file.
  const [{ schemaProblemsOf }, { tomlLineFinder }] = await Promise.all([
    import("./schema-problems.js"),
    import("./toml-lines.js"),
  ]);
  const lineOf = tomlLineFinder(text);
  const problems = [...schemaProblemsOf(errors, format.schema, data), ...others].map(({ place, message }) => ({
    file,
    line: lineOf(place),
    id: format.idAt?.(data, place),
    message,
  }));
  throw new InvalidFileError(problems.sort((a, b) => a.line - b.line));
}

function parseSyntax(text: string, file: string): unknown {
  try {
    return parseString(text);
  } catch (error) {
    const [, reason = messageOf(error), row] = /^(.*?) at row (\d+), col/s.exec(messageOf(error)) ?? [];
    const lines = text.split("\n");
    const reported = row ? Number(row) : null;
    // A chat's answer has words before its fence, and the parser stops at those.
    const fence = /^[^=[]*$/.test(lines.slice(0, reported ?? 0).join("")) ? lines.findIndex(isFence) + 1 : 0;
    const line = fence || reported;
    const written = lines[(line ?? 0) - 1] ?? "";
    const pasted = pasteAdviceFor(written);
    const message = pasted ? `not valid TOML. ${pasted}` : `not valid TOML: ${reason}. ${adviceFor(written)}`;
    throw new InvalidFileError([{ file, line, message }]);
  }
}

function adviceFor(line: string): string {
  if (/^(<{7}|={7}|>{7})/.test(line)) return "Resolve the merge conflict.";
  if (line.includes("\\")) return "Write paths with /, and put text with a backslash in 'single quotes'.";
  return "Check the quotes, commas and brackets on that line.";
}
