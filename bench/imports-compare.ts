// Whether imports lead where TypeScript says, in any checkout: npx tsx bench/imports-compare.ts CHECKOUT [--all]
// Nothing has to be installed in it. Where a framework generates the tsconfig, run its command for that first
// (`nuxt prepare`, `svelte-kit sync`): TypeScript reads the disk, and we read only what git does not ignore.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { Edge } from "../src/check/imports/edge.js";
import { ImportGraph } from "../src/check/imports/graph.js";
import { workingTreeSnapshot } from "../src/core/scope/working-tree.js";
import { groupBy } from "../src/util/collections.js";
import { typescriptResolver } from "./imports-typescript.js";

const root = resolve(process.argv[2] ?? ".");
const shown = process.argv.includes("--all") ? Number.POSITIVE_INFINITY : 8;
const snapshot = await workingTreeSnapshot(root);
const graph = new ImportGraph(snapshot);
const files = graph.sourcesAmong(snapshot.paths).filter((path) => graph.languageOf(path) === "javascript");
const typescript = typescriptResolver(root, graph.project.named("package.json"));

const WRONG = "WRONG: TypeScript finds another file";
const MISSED = "WRONG: TypeScript finds a file, and we see no import";
const WRONG_NAME = "WRONG: Nuxt imports the name from another file";
const rows: { outcome: string; text: string }[] = [];
const note = (outcome: string, text: string) => rows.push({ outcome, text });
const describe = (edges: readonly Edge[]) => edges.map(({ kind, target }) => `${kind} ${target}`).join(", ");

/** What Nuxt generated for its auto-imports: each name, with the file of the repository that it comes from. */
const generatedNames = ["types/imports.d.ts", "types/nitro-imports.d.ts", "types/components.d.ts", "components.d.ts"]
  .map((name) => join(root, ".nuxt", name))
  .filter(existsSync)
  .flatMap((path) =>
    [
      ...readFileSync(path, "utf8").matchAll(
        /(?:const (\w+):|export type \{([^}]*)\}).*?(?:import\(|from )["'](\.[^"']*)/g,
      ),
    ].flatMap(([, value, types = "", from = ""]) => {
      const file = ["", ".ts", ".js", "/index.ts"]
        .map((end) => relative(root, join(dirname(path), from + end)))
        .find((one) => snapshot.kindOf(one));
      return file
        ? (value ?? types).split(",").map((name) => ({ name: name.trim(), file, isServer: path.includes("nitro") }))
        : [];
    }),
  );

for (const path of files) {
  const { edges, doubts = [], problem } = graph.importsOf(path);
  if (problem) note("undecided: the file was not read", `${path} ${problem}`);
  for (const { line, cause } of doubts) note(`doubt: ${cause}`, `${path}:${line}`);
  const text = snapshot.text(path) ?? "";
  const ours = groupBy(edges, ({ specifier }) => specifier);
  const written = typescript.specifiersIn(path, text);
  for (const specifier of problem ? [] : written) {
    const file = typescript.resolve(path, specifier);
    const theirs = file !== undefined && snapshot.kindOf(file) ? graph.project.real(file) : undefined;
    const found = ours.get(specifier) ?? [];
    const place = `${path}: ${specifier} -> ${describe(found)}${theirs ? `; TypeScript: ${theirs}` : ""}`;
    const doubt = found.find((edge) => edge.doubt)?.doubt;
    // A file of declarations stands for the script beside it.
    const stem = (name: string) => name.replace(/\.d\.([cm]?)ts$/, ".$1js");
    if (theirs && found.some(({ files }) => files.map(stem).includes(stem(theirs)))) note("agree: a file", place);
    else if (doubt) note(`doubt: ${doubt.cause} ${doubt.subject}`, place);
    else if (theirs) note(found.length > 0 ? WRONG : MISSED, place);
    else if (found.some(({ kind }) => kind === "local")) note("only we find a file", place);
    else if (found.some(({ kind }) => kind === "unresolved")) note("agree: no file at that path", place);
    else note(found.length > 0 ? "agree: not in the repository" : "only TypeScript sees an import, of no file", place);
  }
  const provided = generatedNames.filter(({ isServer }) => isServer === path.startsWith("server/"));
  for (const [specifier, found] of [...ours].filter(([name]) => !written.has(name))) {
    const theirs = provided.filter(({ name }) => name === specifier).map(({ file }) => file);
    const isSame = found.some(({ target }) => theirs.includes(target));
    const outcome = theirs.length === 0 ? "only we see an import" : isSame ? "agree: an auto-import" : WRONG_NAME;
    note(outcome, `${path}: ${specifier} -> ${describe(found)}${theirs.length > 0 ? `; Nuxt: ${theirs[0]}` : ""}`);
  }
  // By text alone, so a local of the same name shows up here too.
  const used = new Set(text.match(/(?<![\w.$])\w+(?=[(.]\w?)|(?<=<)[A-Z]\w+/g));
  for (const { name, file } of provided) {
    if (used.has(name) && file !== path && !edges.some(({ target }) => target === file)) {
      note("to look at: the name of an auto-import, with no edge", `${path}: ${name} -> ${file}`);
    }
  }
}

console.log(`${files.length} files`);
for (const [outcome, same] of [...groupBy(rows, (row) => row.outcome)].sort(([a], [b]) => a.localeCompare(b))) {
  console.log(`${String(same.length).padStart(6)}  ${outcome}`);
  if (!/^agree: (a|not)/.test(outcome)) for (const { text } of same.slice(0, shown)) console.log(`          ${text}`);
}
if (rows.some(({ outcome }) => outcome.startsWith("WRONG"))) process.exitCode = 1;
