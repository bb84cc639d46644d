import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { type ChildOptions, runChild } from "../../../src/util/process/child.js";
import { withoutForgeTokens } from "../../../src/util/process/environment.js";
import { withScratchFolder } from "../../../src/util/process/scratch.js";
import { scratchFolder } from "../../support/repo.js";
import { familyIn, stubbornFamily, untilGone } from "./support.js";

const shell = (line: string, options: Partial<ChildOptions> = {}) =>
  runChild(line, [], { cwd: scratchFolder(), env: process.env, shell: true, ...options });
const node = (source: string, options: Partial<ChildOptions> = {}) =>
  runChild(process.execPath, ["-e", source], { cwd: scratchFolder(), env: process.env, ...options });

describe("a child", () => {
  it("gets its input and gives back its output and status", async () => {
    const input = "é€😀".repeat(100_000);
    expect(await shell("cat; echo oh >&2; exit 3", { input })).toEqual({
      outcome: "exited",
      status: 3,
      stdout: input,
      stderr: "oh\n",
    });
  });

  it("sees only the environment that it is given", async () => {
    expect((await shell('echo "$ONE,$HOME"', { env: { ONE: "1" } })).stdout).toBe("1,\n");
  });

  it("may leave its input unread", async () => {
    expect(await shell("echo done", { input: "x".repeat(5_000_000) })).toMatchObject({ status: 0, stdout: "done\n" });
  });

  it.each([
    ["is missing", "no-such-program", []],
    ["has arguments that are too long", "true", ["x".repeat(3_000_000)]],
  ])("is not started when it %s", async (_, program, args) => {
    const result = await runChild(program, args, { cwd: scratchFolder(), env: process.env });
    expect(result).toMatchObject({
      outcome: "not started",
      status: null,
      stderr: expect.stringMatching(/ENOENT|E2BIG/),
    });
  });

  it("is told apart when something else kills it", async () => {
    expect(await shell("kill -9 $$")).toMatchObject({ outcome: "killed", status: null });
  });

  it("is stopped at its deadline", async () => {
    expect(await shell("sleep 100", { timeoutMs: 100 })).toMatchObject({ outcome: "timed out", status: null });
  });

  it("is stopped when it prints without end", async () => {
    const { outcome, stdout } = await shell("yes", { maxBytes: 100_000 });
    expect(outcome).toBe("printed too much");
    expect(stdout.length).toBeLessThanOrEqual(100_000);
  });

  it("may say any amount on stderr, of which the end is kept", async () => {
    const { status, stderr } = await shell("yes | head -c 3000000 >&2; echo last >&2");
    expect({ status, length: stderr.length, end: stderr.slice(-5) }).toEqual({
      status: 0,
      length: 16_000,
      end: "last\n",
    });
  });

  it("takes its descendants with it when aborted, even those in a session of their own", async () => {
    const file = join(scratchFolder(), "pids");
    const stop = new AbortController();
    const running = node(stubbornFamily(file), { signal: stop.signal });
    const pids = await familyIn(file);
    stop.abort(new Error("Enough"));
    await expect(running).rejects.toThrow("Enough");
    await untilGone(pids);
  });

  it("is not started after an abort", async () => {
    const cwd = scratchFolder();
    await expect(shell("touch ran", { cwd, signal: AbortSignal.abort() })).rejects.toThrow();
    expect(existsSync(join(cwd, "ran"))).toBe(false);
  });

  it("leaves no background job when it exits", async () => {
    const { status, stdout } = await shell("sleep 100 & echo $!");
    expect(status).toBe(0);
    await untilGone([Number(stdout)]);
  });

  it("is not waited for through a daemon that holds its output open", async () => {
    const { status, stdout } = await node(`
      const daemon = require("node:child_process").spawn("sleep", ["200"], { detached: true, stdio: "inherit" });
      daemon.unref();
      process.stdout.write(String(daemon.pid));`);
    expect(Number(stdout)).toBeGreaterThan(1);
    process.kill(Number(stdout));
    expect(status).toBe(0);
  });
});

describe("a scratch folder", () => {
  it("is removed when the work fails", async () => {
    let lent = "";
    const work = withScratchFolder(async (folder) => {
      lent = folder;
      writeFileSync(join(folder, "file"), "");
      throw new Error("Failed");
    });
    await expect(work).rejects.toThrow("Failed");
    expect({ wasCreated: lent !== "", exists: existsSync(lent) }).toEqual({ wasCreated: true, exists: false });
  });

  it("names TMPDIR when it cannot be made", async () => {
    vi.stubEnv("TMPDIR", join(scratchFolder(), "missing"));
    onTestFinished(() => void vi.unstubAllEnvs());
    await expect(withScratchFolder(async () => {})).rejects.toThrow(/no such file or folder\. Set TMPDIR/);
  });
});

it("keeps forge tokens from a child, and nothing else", () => {
  const tokens = `GITHUB_TOKEN GH_TOKEN GH_ENTERPRISE_TOKEN GITEA_TOKEN GITEA_ACCESS_TOKEN FORGEJO_TOKEN GITLAB_TOKEN
    CI_JOB_TOKEN CI_REPOSITORY_URL ACTIONS_RUNTIME_TOKEN ACTIONS_ID_TOKEN_REQUEST_TOKEN INPUT_GITHUB-TOKEN`.split(
    /\s+/,
  );
  const others = ["PATH", "GITHUB_PATH", "CI", "OPENAI_API_KEY", "CLAUDE_CODE_OAUTH_TOKEN", "ANTHROPIC_AUTH_TOKEN"];
  const env = Object.fromEntries([...tokens, ...others].map((name) => [name, "value"]));
  expect(Object.keys(withoutForgeTokens(env))).toEqual(others);
});
