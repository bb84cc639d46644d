import { readdirSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { type CheckOptions, check } from "../../../../src/index.js";
import { DiskCache } from "../../../../src/util/cache/disk.js";
import { reply, type Script } from "../../../stand-ins/model/server.js";
import { answer, forbidding, idsOf, linesShown, stageOf } from "../../../support/answers.js";
import { BIN, start } from "../../../support/cli.js";
import { functions } from "../../../support/code.js";
import { modelFor } from "../../../support/model.js";
import { Repo, scratchFolder } from "../../../support/repo.js";
import { specFile } from "../../../support/spec.js";

const A = { id: "A", scope: ["src"], context: ["notes.md"] };
const B = { id: "B", scope: ["src"], context: ["notes.md"] };
const BIG = `${functions("a", 300)}eval(input);\n`;

async function setUp(script: Script = forbidding("eval(")) {
  const repo = Repo.create({
    ...specFile([A, B]),
    "notes.md": "Notes.\n",
    "src/a.ts": BIG,
    "src/b.ts": functions("b", 100),
  });
  const { server, env } = await modelFor(script);
  const cacheDir = scratchFolder();
  async function run(options: CheckOptions = {}) {
    const earlier = server.requests.length;
    const report = await check({ cwd: repo.root, env, cacheDir, budget: 12_000, ...options });
    return { ...report, sent: server.requests.slice(earlier) };
  }
  return { repo, server, env, cacheDir, run };
}

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .map((name) => join(folder, name))
    .filter((file) => statSync(file).isFile());

describe("a second run", () => {
  it("makes no request and keeps the verdict, in another clone too", async () => {
    const { repo, run } = await setUp();
    const first = await run();
    const clone = scratchFolder();
    repo.git("clone", "--quiet", ".", clone);
    const second = await run({ cwd: clone });
    expect(second.sent).toEqual([]);
    expect(second.results).toEqual(first.results.map((result) => ({ ...result, cached: true })));
  });

  it("reads only what an edit touched, and moves the other findings with their lines", async () => {
    const { repo, run } = await setUp();
    await run();
    repo.write({ "src/a.ts": `// one\n// two\n${BIG}` });
    const { sent, results } = await run();
    expect(sent.map(stageOf)).toEqual(["part"]);
    expect(sent.flatMap(linesShown).length).toBeLessThan(100);
    expect(results[0]).toMatchObject({ cached: false, findings: [{ path: "src/a.ts", line: 1503 }] });
  });

  it("passes once the violation is gone", async () => {
    const { repo, run } = await setUp();
    await run();
    repo.write({ "src/a.ts": functions("a", 300) });
    expect((await run()).results.map(({ grade }) => grade)).toEqual(["pass", "pass"]);
  });

  it("asks only about the invariant that was edited", async () => {
    const { repo, run } = await setUp();
    await run();
    repo.write(specFile([A, { ...B, hint: "Be strict." }]));
    expect(new Set((await run()).sent.flatMap(idsOf))).toEqual(new Set(["B"]));
  });

  it.each<[string, (repo: Repo) => CheckOptions | Repo]>([
    ["the context", (repo) => repo.write({ "notes.md": "Other notes.\n" })],
    ["a permission", (repo) => repo.write(specFile([A, B, { id: "P", kind: "allowed" }]))],
    ["the model", () => ({ model: "other" })],
    ["--no-cache", () => ({ cache: false })],
  ])("reads everything again after a change of %s", async (_, change) => {
    const { repo, run } = await setUp();
    const first = await run();
    const changed = change(repo);
    const second = await run(changed instanceof Repo ? {} : changed);
    expect(second.sent.flatMap(linesShown).length).toBe(first.sent.flatMap(linesShown).length);
  });

  it("asks again only for the part that failed", async () => {
    let isBroken = true;
    const { run } = await setUp((request) =>
      isBroken && request.prompt.includes("function b7(") ? reply.refusal() : answer(request),
    );
    expect((await run()).results[0]?.grade).toBe("error");
    isBroken = false;
    const { sent, results } = await run();
    expect({ stages: sent.map(stageOf), grade: results[0]?.grade }).toEqual({
      stages: ["part", "decide"],
      grade: "pass",
    });
  });

  it("goes on where --max-tokens stopped", async () => {
    const { run } = await setUp(answer);
    const stopped = await run({ maxTokens: 8000 });
    expect(stopped.results[0]).toMatchObject({ grade: "error", rationale: expect.stringContaining("--max-tokens") });
    expect(stopped.usage.input_tokens + stopped.usage.output_tokens).toBeLessThanOrEqual(8000);
    expect(stopped.sent).not.toEqual([]);
    const resumed = await run();
    expect([...stopped.sent, ...resumed.sent].flatMap(linesShown)).toHaveLength(2001);
  });

  it("does not pay again for what a killed run had read", async () => {
    let answered = 0;
    let kill = () => {};
    const { repo, env, cacheDir, run, server } = await setUp((request) => {
      if (++answered !== 4) return answer(request);
      kill();
      return reply.hang();
    });
    const args = [BIN, "--cache-dir", cacheDir, "--budget", "12000", "--concurrency", "1"];
    const { child, done } = start(process.execPath, args, { cwd: repo.root, env });
    kill = () => child.kill("SIGKILL");
    await done;
    const paid = server.requests.slice(0, 3);
    expect([...paid, ...(await run()).sent].flatMap(linesShown)).toHaveLength(2001);
  });
});

describe("the cache folder", () => {
  it("survives runs at the same time, and damaged entries", async () => {
    const { run, cacheDir } = await setUp();
    await Promise.all([run(), run(), run()]);
    expect((await run()).sent).toEqual([]);
    for (const [index, file] of filesIn(cacheDir).entries())
      writeFileSync(file, ["", "{", `${"0".repeat(64)}\n{"violations":[]}`][index % 3] ?? "");
    expect((await run()).results[0]).toMatchObject({ grade: "fail", cached: false });
  });

  it("stays within its limit", () => {
    const folder = scratchFolder();
    const cache = new DiskCache(folder, 100 * 4096);
    for (let index = 0; index < 150; index++) cache.set(`key ${index}`, index);
    cache.trim();
    expect(filesIn(folder)).toHaveLength(80 + 2);
  });

  it("costs only time when it cannot be written", async () => {
    const { run, repo } = await setUp();
    const file = join(scratchFolder(), "file");
    writeFileSync(file, "");
    expect((await run({ cwd: repo.root, cacheDir: file })).results[0]?.grade).toBe("fail");
  });

  it("may lie in the repository without joining a scope or dirtying the tree", async () => {
    const { run, repo } = await setUp();
    repo.commit(specFile([{ id: "A" }]));
    await run({ cacheDir: ".cache" });
    expect(await run({ cacheDir: ".cache" })).toMatchObject({ sent: [], tree: repo.git("rev-parse", "HEAD^{tree}") });
  });

  it("is refused when the change under review supplies it", async () => {
    const { run, repo } = await setUp();
    await run({ cacheDir: "planted" });
    repo.git("add", "--force", "planted");
    symlinkSync("planted", repo.path(".cache"));
    repo.commit();
    for (const cacheDir of ["planted", ".cache"]) await expect(run({ cacheDir })).rejects.toThrow("cannot be trusted");
  });
});
