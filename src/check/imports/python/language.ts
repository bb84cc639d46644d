import type { LanguageDefinition } from "../language.js";
import { PYTHON_CONVENTIONS } from "./conventions.js";
import { PYTHON_GRAMMAR } from "./grammar.js";
import { globsOfPythonModule } from "./module-globs.js";
import { importedNames } from "./package-names.js";
import { pythonReader } from "./reader.js";
import { PYTHON_SIMPLIFICATIONS } from "./simplifications.js";

export const PYTHON: LanguageDefinition = {
  id: "python",
  names: ["Python"],
  extensions: /\.py[iw]?$/i,
  shebang: /^#!.*\b(python[\d.]*|uv run)\b/,
  patternSyntaxes: [
    {
      grammar: PYTHON_GRAMMAR,
      contexts: [
        ["@"],
        ["def _(_: @): pass", "generic_type"],
        ["_(@)", "keyword_argument"],
        ["@\ndef _(): pass", "decorator"],
        ["try: pass\n@", "except_clause"],
      ],
      lineComment: { start: "#", kind: "comment" },
      simplifications: PYTHON_SIMPLIFICATIONS,
    },
  ],
  globsOfModule: globsOfPythonModule,
  packageNames: { separator: "\\.", dashIsUnderscore: true, importedNames },
  createReader: pythonReader,
  conventions: PYTHON_CONVENTIONS,
};
