import type { LanguageDefinition } from "../language.js";
import { GO_CONVENTIONS } from "./conventions.js";
import { GO_GRAMMAR } from "./grammar.js";
import { goReader } from "./reader.js";
import { GO_SIMPLIFICATIONS } from "./simplifications.js";

export const GO: LanguageDefinition = {
  id: "go",
  names: ["Go"],
  extensions: /\.go$/i,
  patternSyntaxes: [
    {
      grammar: GO_GRAMMAR,
      // At the top of a file `pkg.Func(x)` is a conversion. `pkg.Name` is an expression in one place and a type in another.
      contexts: [["@\n"], ["func _() {\n@\n}\n"], ["func _(@) {}\n"], ["var _ = _{@}\n", "keyed_element"]],
      lineComment: { start: "//", kind: "comment" },
      blockComment: "comment",
      simplifications: GO_SIMPLIFICATIONS,
    },
  ],
  // A subpath, or the version of a gopkg.in path.
  packageNames: { separator: "/|(?<=^gopkg\\.in/.*)\\.v\\d" },
  createReader: goReader,
  conventions: GO_CONVENTIONS,
};
