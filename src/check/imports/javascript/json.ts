import type { ParseError } from "jsonc-parser";
import { lineFinder } from "../lines.js";
import { load } from "../load.js";
import { type Table, tableOf } from "../manifest-values.js";
import { ProjectConfigError, type SourceTree } from "../source-tree.js";

/** Reads a package.json or a tsconfig.json, which may have comments and trailing commas. */
export function readJson(project: SourceTree, path: string): Table {
  const text = project.settings(path);
  try {
    return tableOf(JSON.parse(text));
  } catch {
    const { parse }: typeof import("jsonc-parser") = load("jsonc-parser");
    const errors: ParseError[] = [];
    const data: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    const [error] = errors;
    if (error) throw new ProjectConfigError(`${path} is not valid JSON (see line ${lineFinder(text)(error.offset)})`);
    return tableOf(data);
  }
}
