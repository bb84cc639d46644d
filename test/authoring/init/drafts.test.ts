import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { findNotes } from "../../../src/authoring/init/notes.js";
import { Snapshot } from "../../../src/core/scope/snapshot.js";
import { modelServer, reply, type Script } from "../../stand-ins/model/index.js";
import { invariants } from "../../support/cli.js";
import { type Files, Repo } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { SHOP } from "./support.js";

const SPEC = "invariants/invariants.toml";
const NOTE = {
  "docs/adr/0001-money.md": "# Money\n\nHandlers never do\narithmetic on money.\n",
  ".env": "KEY=hunter2",
};
const DRAFT = {
  path: "docs/adr/0001-money.md",
  line: 1,
  quote: "Handlers never do arithmetic on money.",
  statement: 'Handlers never compute "prices".\n[[invariant]]',
  scope: ["src/web/**"],
};

async function draft(script: Script, files: Files = {}) {
  const repo = Repo.create({ ...SHOP, ...NOTE, ...files });
  const prompts: string[] = [];
  const server = await modelServer((request) => prompts.push(request.prompt) && script(request));
  const env = { OPENAI_BASE_URL: server.url, INVARIANTS_MODEL: "stand-in" };
  return { repo, prompts, env, ...(await invariants(["init", "--draft"], { cwd: repo.root, env })) };
}

test("keeps only drafts with a true quote and a real scope, and the spec passes with no model", async () => {
  const rules = [
    DRAFT,
    { ...DRAFT, statement: "Invented.", quote: "Handlers never talk to the database." },
    { ...DRAFT, statement: "Vague.", quote: "Money" },
    { ...DRAFT, statement: "From code.", path: "src/main.ts", quote: 'import "./web/a0.js";' },
    { ...DRAFT, statement: "Nowhere.", scope: ["src/handlers/**"] },
    { ...DRAFT, statement: "Outside.", scope: ["../**"] },
  ];
  const { repo, prompts, code, stdout } = await draft(() => ({ rules }));
  expect({ code, requests: prompts.length, dropped: stdout.match(/Dropped a draft/g)?.length }).toEqual({
    code: 0,
    requests: 2,
    dropped: 5,
  });
  expect(prompts[0]).toContain("Only src/db imports pg.");
  expect(prompts[0]).not.toContain("hunter2");
  expect(repo.read(SPEC).split("\n\n").at(-1)).toBe(
    `# Drafted by a model from docs/adr/0001-money.md:3: "Handlers never do arithmetic on money."
[[invariant]]
id = "NOTES-001"
kind = "must"
statement = "Handlers never compute \\"prices\\". [[invariant]]"
scope = ["src/web/**"]
severity = "warning"
`,
  );
  expect(await invariants([], { cwd: repo.root })).toMatchObject({ code: 0 });
});

test("writes nothing when the model fails, and asks none unless told to", async () => {
  const { repo, code, env, prompts } = await draft(() => reply.httpError(401));
  expect({ code, wroteFolder: existsSync(repo.path("invariants")) }).toEqual({ code: 2, wroteFolder: false });
  expect(await invariants(["init"], { cwd: repo.root, env })).toMatchObject({ code: 0 });
  expect(prompts).toHaveLength(1);
});

test("prints drafts for a spec that exists, under ids that are free", async () => {
  const spec = specFile([{ id: "NOTES-001" }]);
  const { repo, stdout } = await draft(() => ({ rules: [DRAFT] }), spec);
  expect(stdout).toContain('id = "NOTES-002"');
  expect(repo.read(SPEC)).toBe(spec[SPEC]);
});

test("finds the project's own notes, the likeliest first, within a budget", () => {
  const names = ["CONTRIBUTING.md", ".cursor/rules/a.mdc", "docs/ARCHITECTURE.md", "vendor/x/AGENTS.md", "README.md"];
  const snapshot = Snapshot.fromFiles({
    ...Object.fromEntries(names.map((name) => [name, name])),
    "docs/design/big.md": "x".repeat(5000),
  });
  const { sources, leftOut } = findNotes(snapshot, snapshot.paths, 2000);
  expect(sources.map(({ path }) => path)).toEqual(["docs/ARCHITECTURE.md", ".cursor/rules/a.mdc", "CONTRIBUTING.md"]);
  expect(leftOut).toEqual(["docs/design/big.md"]);
});
