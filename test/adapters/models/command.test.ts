import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { check } from "../../../src/index.js";
import { Repo, scratchFolder, writeFiles } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { backendFor, failureOf, KEY, REQUEST } from "./support.js";

it("writes the prompt and the schema to the command, and estimates usage", async () => {
  const { text, usage } = await backendFor({ command: "cat" }).ask({ ...REQUEST, sample: "2" });
  expect(JSON.parse(text)).toEqual(REQUEST);
  expect(usage).toEqual({ requests: 1, input_tokens: 6, output_tokens: Math.ceil(text.length / 3.5) });
});

it("runs in the repository, with the model's name and keys but no forge token", async () => {
  const cwd = scratchFolder();
  const command = 'echo "$PWD,$INVARIANTS_MODEL,$OPENAI_API_KEY,$GITHUB_TOKEN"';
  const backend = backendFor({ command, cwd, model: "small", env: { OPENAI_API_KEY: "k", GITHUB_TOKEN: "t" } });
  expect((await backend.ask(REQUEST)).text).toBe(`${cwd},small,k,\n`);
});

it("drops a byte-order mark", async () => {
  const cwd = scratchFolder();
  writeFiles(cwd, { "answer.json": "\uFEFF{}" });
  expect((await backendFor({ command: "cat answer.json", cwd }).ask(REQUEST)).text).toBe("{}");
});

it("tries again after exit status 75", async () => {
  const command = "test -e tried && echo {} && exit; touch tried; exit 75";
  expect(await backendFor({ command }).ask(REQUEST)).toMatchObject({ text: "{}\n", usage: { requests: 2 } });
});

it.each([
  ['echo {}; echo "bad key $OPENAI_API_KEY" >&2; exit 1', /exited with status 1: bad key \[redacted\]\.$/, false],
  ["no-such-program", /not found.*Check --command/, true],
  ["echo {}; kill -9 $$", /was killed/, false],
  ["true", /answer was empty/, false],
  ["yes", /longer than the limit/, false],
])("fails for `%s`, whatever it printed", async (command, message, isFatal) => {
  const failure = await failureOf(backendFor({ command, env: { OPENAI_API_KEY: KEY } }).ask(REQUEST));
  expect(failure).toMatchObject({ message: expect.stringMatching(message), isFatal, usage: { requests: 1 } });
});

it("is stopped at the deadline", async () => {
  const backend = backendFor({ command: "echo {}; sleep 100", timeout: 0.2 });
  expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/no answer within 0.2 s/);
});

it("gets a number on every line unless it opts out, and the two do not share a cached verdict", async () => {
  const text = Array.from({ length: 1000 }, (_, index) => `step${index}();\n`).join("");
  const cwd = Repo.create({ ...specFile([{ id: "A", scope: ["src"] }]), "src/a.ts": text }).root;
  const folder = scratchFolder();
  const passed = { results: [{ id: "A", evidence: [], rationale: "Fine.", grade: "pass" }], summary: "" };
  const command = `cat > ${folder}/request.json; echo '${JSON.stringify(passed)}'`;
  const numbered = async (setting?: string) => {
    await check({ cwd, command, cacheDir: folder, env: { ...process.env, INVARIANTS_LINE_NUMBERS: setting } });
    return JSON.parse(readFileSync(`${folder}/request.json`, "utf8")).prompt.match(/^\d+\|/gm).length;
  };
  expect({ sparse: await numbered("sparse"), byDefault: await numbered() }).toEqual({ sparse: 63, byDefault: 1000 });
});
