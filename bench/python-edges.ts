// Whether imports lead where Python's own finder takes them: npx tsx bench/python-edges.ts CHECKOUT [FOLDER…]
// The folders are Python's search path, from the checkout's root. The default is `. src`. PYTHON names the interpreter.
import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Edge } from "../src/check/imports/edge.js";
import { ImportGraph } from "../src/check/imports/graph.js";
import { workingTreeSnapshot } from "../src/core/scope/working-tree.js";

type Import = Pick<Edge, "from" | "line" | "target">;

const [checkout = ".", ...folders] = process.argv.slice(2);
const root = resolve(checkout);
const snapshot = await workingTreeSnapshot(root);
const files = snapshot.paths.filter((path) => path.endsWith(".py") && snapshot.kindOf(path) === "file");
const theirs: { edges: Import[]; unparsed: string[] } = JSON.parse(
  execFileSync(process.env.PYTHON ?? "python3", ["-I", fileURLToPath(new URL("python-edges.py", import.meta.url))], {
    input: JSON.stringify({ root, files, path: folders.length > 0 ? folders : [".", "src"] }),
    encoding: "utf8",
    maxBuffer: 1e9,
  }),
);

const graph = new ImportGraph(snapshot);
const compared = files.filter((path) => !theirs.unparsed.includes(path));
const edges = graph.edgesOf(compared);
const describe = ({ from, line, target }: Import) => `${from}:${line} -> ${target}`;
const ours = new Set(edges.filter(({ kind }) => kind === "local").map(describe));
const expected = new Set(theirs.edges.map(describe));
const groups = {
  "only ours": [...ours].filter((edge) => !expected.has(edge)),
  "only Python's": [...expected].filter((edge) => !ours.has(edge)),
  "unresolved by us": edges.filter(({ kind }) => kind === "unresolved").map(describe),
  "unread by us": compared.filter((path) => graph.importsOf(path).problem),
  "unparsed by Python": theirs.unparsed,
};

console.log(`${compared.length} files. Imports within the checkout: ours ${ours.size}, Python's ${expected.size}`);
for (const [title, rows] of Object.entries(groups)) {
  console.log([`${title}: ${rows.length}`, ...rows].join("\n  "));
}
if (groups["only ours"].length + groups["only Python's"].length > 0 || ours.size === 0) process.exitCode = 1;
