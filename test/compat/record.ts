// Writes test/fixtures/compat from a built checkout of the release. See README.md.
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { writeFiles } from "../support/repo.js";
import { commandsOf, shapeOf } from "./command-line.js";
import { fixturePath } from "./fixtures.js";
import { Recorder, runForgeCommands, runLocalCommands } from "./scenarios.js";

const release = resolve(process.argv[2] ?? "");
const load = (path: string) => import(pathToFileURL(join(release, path)).href);
const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;

/** The declaration files that index.d.ts leads to. Their comments are left out. */
function declarations(path = "index.d.ts", found: Record<string, string> = {}): Record<string, string> {
  if (`types/${path}` in found) return found;
  const text = readFileSync(join(release, "dist/types", path), "utf8");
  found[`types/${path}`] = text.replace(/^ *\/\*\*[\s\S]*?\*\/\n/gm, "");
  for (const [, target] of text.matchAll(/"(\.[^"]*)\.js"/g)) declarations(join(path, "..", `${target}.d.ts`), found);
  return found;
}

const recorder = new Recorder(join(release, "dist"));
const repo = await runLocalCommands(recorder);
// The outcomes that are kept are those of the last forge.
for (const kind of ["github", "gitlab", "gitea"] as const) await runForgeCommands(recorder, repo, kind);

const library = await load("dist/index.js");
const { createProgram } = await load("src/cli/program.ts");
const { loadPolicy } = await load("src/policy/load.ts");
const { bin, exports } = JSON.parse(readFileSync(join(release, "package.json"), "utf8"));
const commands = commandsOf(createProgram()).map(([name, command]) => [name, shapeOf(command)]);
// A typed key implies the bare one.
for (const outcome of Object.values(recorder.outcomes))
  outcome.keys = outcome.keys?.filter((key, _, all) => key && !all.some((other) => other.startsWith(`${key}: `)));

writeFiles(fixturePath("stored"), {
  ...recorder.stored,
  "history.fast-export": `${repo.git("fast-export", "--all")}\n`,
});
writeFiles(fixturePath(""), {
  ...declarations(),
  "command-line.json": json(Object.fromEntries(commands)),
  "outcomes.json": json(recorder.outcomes),
  "package-contents.json": json({
    binaries: Object.keys(bin),
    entryPoints: Object.keys(exports),
    exports: Object.keys(library),
    schemas: readdirSync(join(release, "schemas")),
  }),
  "parsed.json": json({
    "inputs/invariants.toml": await library.loadSpec(fixturePath("inputs/invariants.toml")),
    "stored/invariants.toml": await library.loadSpec(fixturePath("stored/invariants.toml")),
    "inputs/gate.toml": await loadPolicy(fixturePath("inputs/gate.toml")),
    "stored/gate.toml": await loadPolicy(fixturePath("stored/gate.toml")),
  }),
});
