import { isUtf8 } from "node:buffer";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../util/errors.js";
import { MIB, readUserFile } from "../../util/files.js";
import { type Addition, exists } from "./additions.js";

export function findJustfile(root: string): string | undefined {
  return readdirSync(root).find((name) => /^\.?justfile$/i.test(name));
}

export function hasRecipe(root: string): boolean {
  const path = findJustfile(root);
  return (
    path !== undefined &&
    /^(@?invariants(?=[ \t:])(?![ \t]*:=)|(alias|mod\??)[ \t]+invariants\b)/m.test(readUserFile(join(root, path), MIB))
  );
}

/** The `just invariants` recipe, as a new justfile or at the end of the one that is there. */
export function recipeFor(root: string): Addition {
  const program = exists(root, "node_modules/invariant-gate") ? "node_modules/.bin/invariants" : "invariants";
  // With {{args}}, the shell would split and expand each argument again.
  const recipe = `# Check the architecture rules\n[positional-arguments]\ninvariants *args:\n    @${program} "$@"\n`;
  const path = findJustfile(root);
  if (path === undefined || hasRecipe(root)) return { path: path ?? "justfile", text: recipe };

  const bytes = readFileSync(join(root, path));
  if (!isUtf8(bytes) || bytes.includes(0))
    throw new UserError(`${path} is not UTF-8, which just needs. Save it as UTF-8.`);
  const old = bytes.toString();
  const gap = old.trim() === "" ? "" : old.endsWith("\n") ? "\n" : "\n\n";
  const text = gap + (/^\t/m.test(old) ? recipe.replace("    ", "\t") : recipe);
  return { path, text: old.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text, isAppended: true };
}
