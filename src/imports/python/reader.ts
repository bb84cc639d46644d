import { link, type Reader } from "../edge.js";
import type { Project } from "../project.js";
import { parsePython } from "./parse.js";
import { PythonResolver } from "./resolve.js";

export function pythonReader(project: Project): Reader {
  const resolver = new PythonResolver(project);
  return (path) => {
    const parsed = project.parsed(path, "python", parsePython);
    const imports = path.endsWith(".pyi")
      ? parsed.imports.map((stub) => ({ ...stub, isTypeOnly: true }))
      : parsed.imports;
    return link(path, "python", { ...parsed, imports }, (written) =>
      [resolver.resolve(path, written)].filter(({ target }) => target !== path),
    );
  };
}
