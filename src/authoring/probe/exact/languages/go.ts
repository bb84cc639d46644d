import { posix } from "node:path";
import { folderOf, joinPath } from "../../../../check/imports/paths.js";
import { append, type PlantingLanguage } from "./language.js";

const importOf = (name: string) => `import _ "${name}"`;

export const GO_PLANTING: PlantingLanguage = {
  createWriter: (tree) => ({
    ofFile(host, target) {
      const folder = folderOf(target);
      const isImportable = !target.endsWith("_test.go") && !/^package main\b/m.test(tree.snapshot.text(target) ?? "");
      const [manifest] = tree.above(folder, "go.mod");
      if (!manifest || !isImportable || folder === folderOf(host.path)) return [];
      const module = /^\s*module\s+"?([^\s"]+)/m.exec(tree.snapshot.text(manifest) ?? "")?.[1];
      if (!module) return [];
      const name = posix.join(module, posix.relative(`/${folderOf(manifest)}`, `/${folder}`));
      return [{ style: "its module path", statement: importOf(name) }];
    },
    ofPackage: (_, name) => (/^\w[\w.~/-]*$/.test(name) ? importOf(name) : undefined),
  }),
  addImport({ text }, statement) {
    const clause = /^(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*package[ \t]+\w+.*/.exec(text)?.[0];
    return clause && `${clause}\n\n${statement}${text.slice(clause.length)}`;
  },
  addCode: ({ text }, code) => append(text, `\n${code}`),
  contexts: ["func run() {\n\t@\n}", "@", "var value @", "var value = Options{@}"],
  newFile: (folder) => ({ path: joinPath(folder, "helper", "helper.go"), text: "package helper\n" }),
  layoutFiles: ["go.mod", "go.work"],
};
