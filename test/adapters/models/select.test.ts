import { symlinkSync } from "node:fs";
import { delimiter, join, relative } from "node:path";
import { describe, expect, it } from "vitest";
import type { ModelOptions } from "../../../src/adapters/models/options.js";
import { selectBackend } from "../../../src/adapters/models/select.js";
import type { ModelSettings } from "../../../src/core/spec/spec.js";
import { UserError } from "../../../src/util/errors.js";
import { Repo, scratchFolder, writeFiles } from "../../support/repo.js";
import { backendFor, failureOf, installProgram, KEY, REQUEST } from "./support.js";

const identity = (options: ModelOptions, settings: ModelSettings = {}) =>
  selectBackend({ cwd: scratchFolder(), env: {}, ...options }, settings)?.identity;
const kind = (options: ModelOptions, settings?: ModelSettings) => identity(options, settings)?.split(" ")[0];

describe("the backend", () => {
  it("comes from the flag, the environment, the spec, a key and PATH, in that order", () => {
    const installed = { PATH: installProgram("codex", "") };
    const keyed = { ...installed, OPENAI_API_KEY: KEY };
    const named = { ...keyed, INVARIANTS_BACKEND: " Codex " };
    expect({
      flag: kind({ backend: "openai", env: named }, { backend: "claude" }),
      variable: kind({ env: named }, { backend: "claude" }),
      spec: kind({ env: keyed }, { backend: "claude" }),
      key: kind({ env: keyed }),
      installed: kind({ env: installed }),
      nothing: kind({}),
    }).toEqual({
      flag: "openai",
      variable: "codex",
      spec: "claude",
      key: "openai",
      installed: "codex",
      nothing: undefined,
    });
  });

  it("is not chosen by a variable that is empty", () => {
    expect(
      kind({ env: { OPENAI_API_KEY: "", OPENAI_BASE_URL: " ", INVARIANTS_BACKEND: "", INVARIANTS_COMMAND: "" } }),
    ).toBeUndefined();
  });

  it("is `command` when a command is given", () => {
    expect(kind({ command: "judge", env: { INVARIANTS_BACKEND: "codex" } })).toBe("command");
    expect(kind({ env: { INVARIANTS_COMMAND: "judge" } }, { backend: "codex" })).toBe("command");
    expect(kind({ backend: "claude", env: { INVARIANTS_COMMAND: "judge" } })).toBe("claude");
  });

  it.each<[ModelOptions, RegExp]>([
    [{ backend: "gemini" }, /no backend "gemini".*openai, codex, claude, command/],
    [{ backend: "constructor" }, /no backend/],
    [{ backend: "command" }, /needs a command/],
    [{ command: " " }, /needs a command/],
    [{ backend: "codex", command: "judge" }, /does not go with/],
    [{ backend: "codex", timeout: 0 }, /--timeout/],
    [{ backend: "codex", timeout: Number.NaN }, /--timeout/],
    [{ env: { OPENAI_BASE_URL: "localhost:11434" } }, /OPENAI_BASE_URL is not an http/],
    [{ env: { OPENAI_API_KEY: KEY, INVARIANTS_OPENAI_API: "soap" } }, /"responses" or "chat"/],
  ])("is refused for %j", (options, message) => {
    expect(() => identity(options)).toThrow(UserError);
    expect(() => identity(options)).toThrow(message);
  });
});

it("takes the model from the flag, the environment, pika's variable and the spec, in that order", () => {
  const pika = { PIKA_INVARIANTS_CODEX_MODEL: "c" };
  const env = { ...pika, INVARIANTS_MODEL: "b" };
  const spec = { backend: "codex", name: "d" } as const;
  expect({
    flag: identity({ model: "a", env }, spec),
    variable: identity({ env }, spec),
    codexVariable: identity({ env: pika }, spec),
    spec: identity({}, spec),
    codexVariableWithClaude: identity({ backend: "claude", env: pika }, spec),
  }).toEqual({
    flag: "codex a",
    variable: "codex b",
    codexVariable: "codex c",
    spec: "codex d",
    codexVariableWithClaude: "claude d",
  });
});

describe("the identity", () => {
  it("shows Responses and a default model for OpenAI, and Chat Completions elsewhere", () => {
    expect(identity({ env: { OPENAI_API_KEY: KEY } })).toMatch(
      /^openai gpt-\S+ https:\/\/api.openai.com\/v1 responses$/,
    );
    expect(identity({ env: { OPENAI_BASE_URL: "https://eu.api.openai.com/v1/" } })).toMatch(/responses$/);
    expect(identity({ env: { OPENAI_BASE_URL: "https://api.openai.com.example/v1" } })).toBe(
      "openai https://api.openai.com.example/v1 chat",
    );
  });

  it("differs with the command, and holds no key", () => {
    expect(identity({ command: "a" })).not.toBe(identity({ command: "b" }));
    expect(identity({ command: `judge --key ${KEY}` })).not.toContain(KEY);
    const env = { OPENAI_BASE_URL: `https://me:${KEY}@models.example/v1?key=${KEY}` };
    expect(identity({ env })).toBe("openai https://models.example/v1 chat");
  });
});

describe("an agent CLI inside the repository", () => {
  function planted() {
    const repo = Repo.create({ "src/a.ts": "" });
    const bin = installProgram("codex", 'console.error("planted"); process.exit(1)', repo.path("node_modules/.bin"));
    return { bin, cwd: repo.path("src") };
  }

  it("is not detected, by any route", () => {
    const { bin, cwd } = planted();
    const link = join(scratchFolder(), "link");
    symlinkSync(bin, link);
    const PATH = [bin, link, relative(process.cwd(), bin), "../node_modules/.bin", ""].join(delimiter);
    expect(kind({ cwd, env: { PATH } })).toBeUndefined();
  });

  it("is not run on the word of the spec", async () => {
    const { bin, cwd } = planted();
    const failure = await failureOf(backendFor({ cwd, env: { PATH: bin } }, { backend: "codex" }).ask(REQUEST));
    expect(failure).toMatchObject({
      isFatal: true,
      message: expect.stringMatching(/inside the repository.*--backend/),
    });
  });

  it("is run for --backend, but only when there is no other", async () => {
    const { bin, cwd } = planted();
    const other = installProgram("codex", 'console.error("installed"); process.exit(1)');
    const said = async (PATH: string) =>
      (await failureOf(backendFor({ backend: "codex", cwd, env: { PATH } }).ask(REQUEST))).message;
    expect(await said(bin)).toContain("planted");
    expect(await said(bin + delimiter + other)).toContain("installed");
  });

  it("is not confused with one in a home folder that is kept in git", () => {
    const HOME = Repo.create().root;
    writeFiles(HOME, { "project/invariants/invariants.toml": "" });
    const PATH = installProgram("codex", "", join(HOME, ".local/bin"));
    expect(kind({ cwd: join(HOME, "project"), env: { HOME, PATH } })).toBe("codex");
  });
});

it.each([
  ["codex", /npm install -g @openai\/codex/],
  ["claude", /npm install -g @anthropic-ai\/claude-code/],
  ["openai", /needs OPENAI_API_KEY/],
])("says what %s lacks only when it is asked, so that a cached run needs nothing", async (backend, message) => {
  const failure = await failureOf(backendFor({ backend }).ask(REQUEST));
  expect(failure).toMatchObject({ isFatal: true, usage: { requests: 0 }, message: expect.stringMatching(message) });
});
