import { posix } from "node:path";
import { folderOf, isInside } from "../../../../check/imports/paths.js";
import type { SourceTree } from "../../../../check/imports/source-tree.js";
import { aboveImport, append, type Host, type PlantingLanguage, type Spelling } from "./language.js";

const PATH = /^[a-z_]\w*(::\w+)*$/i;
const inCode = (name: string) => name.replaceAll("-", "_");

export const RUST_PLANTING: PlantingLanguage = {
  createWriter: (tree) => ({
    ofFile: (host, target) => spell(tree, host, target),
    ofPackage: (_, name) => (PATH.test(inCode(name)) ? `use ${inCode(name)};` : undefined),
  }),
  // An attribute above an import would move to the new one.
  addImport: (host, statement) =>
    aboveImport(host, statement, (line, above) => /^use\s/.test(line) && !/\]\s*$/.test(above)) ??
    append(host.text, statement),
  // The grammar also takes an attribute before an empty statement, which the compiler does not.
  addCode: ({ text }, code) =>
    append(text, `\n${code.replace(/^fn run\(\) \{\s*(#\[.*\]);\s*\}$/, "$1\nfn run() {}")}`),
  contexts: ["fn run() {\n    @;\n}", "@", "type Value = @;", "@\nfn run() {}"],
  unusualHosts: /(^|\/)((main|lib|mod|build)\.rs$|(bin|examples|benches)\/)/,
  layoutFiles: ["Cargo.toml", "lib.rs", "main.rs", "mod.rs"],
};

function spell(tree: SourceTree, host: Host, target: string): Spelling[] {
  const [root] = tree.above(folderOf(target), "lib.rs", "main.rs");
  if (!root || (target !== root && target.endsWith("/main.rs"))) return [];
  const file = posix.relative(`/${folderOf(root)}`, `/${target}`);
  const modules = target === root ? [] : file.replace(/(\/mod)?\.rs$/, "").split("/");
  if (modules[0] === "bin" || !PATH.test(["crate", ...modules].join("::"))) return [];
  const use = (crate: string) => `use ${[crate, ...modules].join("::")}::*;`;
  const isProgram = host.path !== root && /(^|\/)(main\.rs$|bin\/)/.test(host.path);
  if (isInside(folderOf(root), host.path) && !isProgram) return [{ style: "a crate path", statement: use("crate") }];

  const [theirs, ours] = [root, host.path].map((path) => tree.above(folderOf(path), "Cargo.toml")[0]);
  if (!theirs || !ours || !root.endsWith("lib.rs")) return [];
  const nameIn = (table: string) =>
    new RegExp(`^\\[${table}\\](?:\\n(?!\\[).*)*?\\nname\\s*=\\s*["']([^"']+)`, "m").exec(
      tree.snapshot.text(theirs) ?? "",
    )?.[1];
  const name = nameIn("package");
  if (!name || !PATH.test(inCode(name))) return [];
  const manifest = tree.snapshot.text(ours) ?? "";
  const renamed = new RegExp(`^([\\w-]+)\\s*=.*\\bpackage\\s*=\\s*["']${name}["']`, "m").exec(manifest)?.[1];
  const spelling = { style: "its crate's name", statement: use(inCode(renamed ?? nameIn("lib") ?? name)) };
  if (theirs === ours || renamed || new RegExp(`^(\\[.*\\.)?${name}\\s*[.=\\]]`, "m").test(manifest)) return [spelling];
  const path = posix.relative(`/${folderOf(ours)}`, `/${folderOf(theirs)}`);
  return [{ ...spelling, edits: new Map([[ours, append(manifest, `\n[dependencies.${name}]\npath = "${path}"`)]]) }];
}
