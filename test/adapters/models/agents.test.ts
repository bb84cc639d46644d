// What we make of an agent CLI's output, and what we hand it. The real CLIs are tested in test/agents.
import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { copyFiles, showsSource } from "../../../src/adapters/models/agents/exploring.js";
import { scratchFolder, writeFiles } from "../../support/repo.js";
import { backendFor, failureOf, installProgram, KEY, REQUEST, scratchFoldersLeft } from "./support.js";

const FILES = [{ path: "src/a.ts", text: "\n  const price = total * 1.2;\n" }];
const DONE = { type: "turn.completed" };
const item = (fields: object) => ({ type: "item.completed", item: fields });
const message = (text: string) => item({ type: "agent_message", text });
const command = (exit_code: number, aggregated_output: string) =>
  item({ type: "command_execution", exit_code, aggregated_output });

function printing(backend: string, events: object[], status = 0) {
  const lines = events.map((event) => JSON.stringify(event)).join("\n");
  const PATH = installProgram(backend, `process.stdout.write(${JSON.stringify(lines)}); process.exitCode = ${status};`);
  return backendFor({ backend, env: { PATH } });
}

/** How Codex was started, given this environment. */
async function codexStart(env: NodeJS.ProcessEnv): Promise<{ args: string; env: NodeJS.ProcessEnv; files: string[] }> {
  const source = `
    const text = JSON.stringify({ args: process.argv.join(" "), env: process.env, files: require("fs").readdirSync(".") });
    console.log(JSON.stringify({ type: "item.completed", item: { type: "agent_message", text } }));
    console.log(JSON.stringify({ type: "turn.completed" }));`;
  const backend = backendFor({ backend: "codex", env: { ...env, PATH: installProgram("codex", source) } });
  return JSON.parse((await backend.ask(REQUEST)).text);
}

describe("Codex", () => {
  it("starts in an empty folder, with OPENAI_API_KEY as its key and no forge token", async () => {
    const { env, files } = await codexStart({ OPENAI_API_KEY: KEY, GITEA_TOKEN: "made-up" });
    expect({ files, codexKey: env.CODEX_API_KEY, forgeToken: env.GITEA_TOKEN }).toEqual({
      files: [],
      codexKey: KEY,
      forgeToken: undefined,
    });
    expect(scratchFoldersLeft()).toEqual([]);
  });

  it("keeps a stored login, though OPENAI_API_KEY is set", async () => {
    const CODEX_HOME = scratchFolder();
    writeFiles(CODEX_HOME, { "auth.json": "{}" });
    const { args, env } = await codexStart({ OPENAI_API_KEY: KEY, CODEX_HOME });
    expect({ codexHome: env.CODEX_HOME, home: env.HOME, codexKey: env.CODEX_API_KEY }).toEqual({
      codexHome: CODEX_HOME,
      home: process.env.HOME,
      codexKey: undefined,
    });
    expect(args).not.toMatch(/model_provider|credentials_store/);
  });

  it("looks in the keyring when there is no other login", async () => {
    expect((await codexStart({})).args).toContain('cli_auth_credentials_store="auto"');
  });

  it("is answered by its last message, whatever it warned of, with estimated usage", async () => {
    const events = [item({ type: "error", message: "A warning" }), message("first"), message("last"), DONE];
    expect(await printing("codex", events).ask(REQUEST)).toEqual({
      text: "last",
      usage: { requests: 1, input_tokens: 6, output_tokens: 2 },
    });
  });

  it.each([
    ["its turn never completes", [message("{}")], 0, /gave no answer/],
    ["it exits with 1 after an answer", [message("{}"), DONE], 1, /status 1/],
    [
      "its only message came before its work",
      [message("{}"), command(0, "const price = total * 1.2;"), DONE],
      0,
      /no message/,
    ],
    ["its sandbox ran no command", [command(1, "bwrap: No permissions"), message("{}"), DONE], 0, /without reading/],
  ])("fails when %s", async (_, events, status, why) => {
    const asking = printing("codex", events, status).ask({ ...REQUEST, files: FILES });
    expect((await failureOf(asking)).message).toMatch(why);
    expect(scratchFoldersLeft()).toEqual([]);
  });
});

describe("Claude Code", () => {
  it("fails on is_error, though the subtype says success", async () => {
    const result = { type: "result", subtype: "success", is_error: true, result: "Broken", structured_output: {} };
    expect((await failureOf(printing("claude", [result]).ask(REQUEST))).message).toBe("Claude Code failed: Broken.");
  });

  it("ends the run when it is too old to start", async () => {
    expect(await failureOf(printing("claude", [], 1).ask(REQUEST))).toMatchObject({
      isFatal: true,
      message: expect.stringMatching(/up to date/),
    });
  });

  it("is not given a schema that no argument can hold", async () => {
    const asking = printing("claude", []).ask({ ...REQUEST, schema: { description: "x".repeat(140_000) } });
    expect((await failureOf(asking)).message).toMatch(/128 KiB/);
  });
});

describe("exploring", () => {
  it.each(["../outside", "a/../../outside", ".git/config", "sub/.GIT/config"])("refuses to copy %s", (path) => {
    const folder = scratchFolder();
    expect(() => copyFiles([{ path, text: "" }], `${folder}/copy`)).toThrow(/not safe/);
    expect(readdirSync(folder)).toEqual([]);
  });

  it.each([
    ["  const price = total * 1.2;", true],
    ["     2\t  const price = total * 1.2;", true],
    ["../repository/src/a.ts:2:  const price = total * 1.2;", true],
    ["src/a.ts-2-  const price = total * 1.2;", true],
    ["src/a.ts\n\n", false],
    ["2 src/a.ts", false],
  ])("takes %j for reading: %s", (output, expected) => {
    expect(showsSource([output], FILES)).toBe(expected);
  });
});

it("Claude Code is not told to require a key that the answer may omit", async () => {
  const source = `
    const schema = JSON.parse(process.argv[process.argv.indexOf("--json-schema") + 1]);
    console.log(JSON.stringify({ type: "result", subtype: "success", structured_output: schema }));`;
  const backend = backendFor({ backend: "claude", env: { PATH: installProgram("claude", source) } });
  const schema = { type: "object", required: ["results", "end_code"] };
  const { text } = await backend.ask({ ...REQUEST, schema, optionalKeys: ["end_code"] });
  expect(JSON.parse(text)).toEqual({ type: "object", required: ["results"] });
});
