import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { InvalidFileError, loadSpec } from "../../../src/index.js";
import { invariants } from "../../support/cli.js";
import { Repo, scratchFolder, writeFiles } from "../../support/repo.js";

const CLEAN = `version = 1
name = "café"

[[invariant]]
id = "A-1"
kind = "must"
statement = """
Prices are computed \\
  in one place."""
scope = ["src/**"]
`;

function load(content: string | Buffer) {
  const folder = scratchFolder();
  writeFiles(folder, { "spec.toml": content });
  return loadSpec(join(folder, "spec.toml"));
}

async function problemsOf(content: string | Buffer) {
  const error = await load(content).catch((thrown: unknown) => thrown);
  if (!(error instanceof InvalidFileError)) throw new Error("The spec was accepted.");
  return error.problems.map(({ line, id, message }) => [line, id, message]);
}

describe("a valid spec", () => {
  it("gets its defaults", async () => {
    expect((await load(CLEAN)).invariants).toEqual([
      {
        id: "A-1",
        kind: "must",
        statement: "Prices are computed in one place.",
        scope: ["src/**"],
        context: [],
        severity: "error",
        votes: 1,
        examples: [],
      },
    ]);
  });

  it.each([
    ["a byte-order mark", `\uFEFF${CLEAN}`],
    ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["UTF-16", Buffer.from(`\uFEFF${CLEAN}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\uFEFF${CLEAN}`, "utf16le").swap16()],
    ["UTF-16 and no mark", Buffer.from(CLEAN, "utf16le")],
  ])("is the same, digest included, when saved with %s", async (_, content) => {
    expect(await load(content)).toEqual(await load(CLEAN));
  });

  it("forgives stray case and spaces", async () => {
    const sloppy = CLEAN.replace('kind = "must"', 'Kind = " MUST "')
      .replace('"src/**"', '" src/** "')
      .replace('"A-1"', '"A-1 "');
    expect((await load(sloppy)).invariants).toEqual((await load(CLEAN)).invariants);
  });
});

describe("an invalid spec", () => {
  it("has all its problems listed, each with line and id", async () => {
    const spec = `version = 2
[[invariant]]
id = "A"
kind = "should"
statement = " "
scope = "src"

[[invariant]]
id = "A"
kind = "must"
statment = "Typo."
scope = [
  "../other",
  3,
]
`;
    expect(await problemsOf(spec)).toEqual([
      [1, undefined, '"version" must be 1, not 2.'],
      [4, "A", '"kind" must be "must" or "allowed", not "should".'],
      [5, "A", '"statement" is empty. Fill it in.'],
      [6, "A", '"scope" must be a list of strings, not "src". Write scope = ["…"].'],
      [8, "A", 'missing "statement". Add statement = "…".'],
      [9, "A", "duplicate id. Give each invariant its own."],
      [11, "A", 'unknown key "statment". Did you mean "statement"?'],
      [13, "A", '"scope" has a glob that contains "..": ../other. Write paths from the repository root.'],
      [14, "A", 'each item of "scope" must be a string in quotes, not 3.'],
    ]);
  });

  it.each([
    ["no invariants", "version = 1\n", 1, "Add at least one [[invariant]] table"],
    ["a check that forbids nothing", `${CLEAN}[invariant.check]\nforbid_imports = []\n`, 11, "forbids nothing"],
    ["a permission key on a must", `${CLEAN}[invariant.check]\nallow_imports = ["a"]\n`, 12, 'kind = "allowed"'],
    ["a URL for the model", `${CLEAN}[model]\nbase_url = "http://x"\n`, 12, 'unknown key "base_url"'],
    ["the command backend", `${CLEAN}[model]\nbackend = "command"\n`, 12, '"openai" or "codex" or "claude"'],
    ["a flag as a model name", `${CLEAN}[model]\nname = "--yolo"\n`, 12, "leading dash"],
    ["two spellings of a key", `${CLEAN}Scope = ["lib"]\n`, 11, 'unknown key "Scope"'],
    ["curly quotes", CLEAN.replace('"A-1"', "“A-1”"), 5, "straight ones"],
    ["a legacy code page", Buffer.from(CLEAN, "latin1"), 2, "Save the file as UTF-8"],
    ["a size past the limit", `${CLEAN}# ${"x".repeat(1_100_000)}`, null, "the limit is"],
  ])("is refused for %s", async (_, content, line, words) => {
    const [[foundLine, , message] = []] = await problemsOf(content);
    expect({ line: foundLine, message }).toEqual({ line, message: expect.stringContaining(words) });
  });
});

describe("invariants validate", () => {
  it("finds the spec from a subfolder", async () => {
    const repo = Repo.create({ "invariants/invariants.toml": CLEAN, "src/a.ts": "" });
    const run = await invariants(["validate"], { cwd: repo.path("src") });
    expect(run).toEqual({
      code: 0,
      stdout: "../invariants/invariants.toml is valid: 1 invariant (1 for a model).\n",
      stderr: "",
    });
  });

  it("exits with 2, naming file and line, with no stack and no control characters", async () => {
    const repo = Repo.create({ "invariants/invariants.toml": `${CLEAN}"\\u001b[31m" = 1\n` });
    const run = await invariants(["validate"], { cwd: repo.root });
    expect(run.code).toBe(2);
    expect(run.stderr).toMatch(/^invariants\/invariants.toml:11: A-1: unknown key "\\u001b\[31m"[^\n]*\n$/);
  });
});
