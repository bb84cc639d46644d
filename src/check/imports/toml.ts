import { messageOf } from "../../util/errors.js";
import { load } from "./load.js";
import { type Table, tableOf } from "./manifest-values.js";
import { ProjectConfigError, type SourceTree } from "./source-tree.js";

/** Reads a Cargo.toml or a pyproject.toml. Cargo takes TOML 1.1, which the parser of our own files does not. */
export function readToml(project: SourceTree, path: string): Table {
  project.settings(path);
  const { table, problem } = project.parsed(project.real(path), "toml", (text) => {
    const { getStaticTOMLValue, parseTOML }: typeof import("toml-eslint-parser") = load("toml-eslint-parser");
    try {
      const value = getStaticTOMLValue(parseTOML(text, { tomlVersion: "1.1" }));
      return { table: tableOf(value) };
    } catch (error) {
      return { problem: `${messageOf(error)} on line ${tableOf(error).lineNumber}` };
    }
  });
  if (!table) throw new ProjectConfigError(`${path} is not valid TOML (${problem})`);
  return table;
}
