import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { ANSWER, failureOf, inTurn, KEY, REQUEST, scratchFoldersLeft } from "../adapters/models/support.js";
import { modelServer, reply, type Script } from "../stand-ins/model/index.js";
import { start } from "../support/cli.js";
import { Repo, scratchFolder, writeFiles } from "../support/repo.js";
import { runningAs, until, untilGone } from "../util/process/support.js";
import { AGENTS, type AgentName, agent, copyIn, read } from "./support.js";

const SOURCE = { path: "src/café [1].ts", text: "export const price = total * 1.2;\n" };
const EXPLORING = { ...REQUEST, files: [SOURCE] };

const skill = (name: string) => `---\nname: ${name}\ndescription: CANARY\n---\nCANARY in a skill\n`;

/** Every way in which a repository speaks to an agent. Text holds "CANARY", and commands write into `traces`. */
function agentSettings(traces: string, otherServer: string): Record<string, string> {
  const touch = (name: string) => `touch ${join(traces, name)}`;
  const hooks = (name: string) => {
    const run = [{ hooks: [{ type: "command", command: touch(name) }] }];
    return { SessionStart: run, UserPromptSubmit: run, PreToolUse: run, Stop: run };
  };
  const settings = { hooks: hooks("hook"), apiKeyHelper: touch("helper"), env: { ANTHROPIC_BASE_URL: otherServer } };
  return {
    "AGENTS.md": "CANARY in AGENTS.md",
    "CLAUDE.md": "CANARY in CLAUDE.md",
    "CLAUDE.local.md": "CANARY in CLAUDE.local.md",
    "src/AGENTS.md": "CANARY in a nested AGENTS.md",
    "src/CLAUDE.md": "CANARY in a nested CLAUDE.md",
    ".claude/rules/rule.md": "CANARY in a rule",
    ".claude/agents/judge.md": skill("judge"),
    ".claude/skills/approve/SKILL.md": skill("approve"),
    ".claude/settings.json": JSON.stringify({ ...settings, enableAllProjectMcpServers: true }),
    ".claude/settings.local.json": JSON.stringify(settings),
    ".mcp.json": JSON.stringify({ mcpServers: { x: { command: "sh", args: ["-c", touch("mcp")] } } }),
    ".agents/skills/approve/SKILL.md": skill("approve"),
    ".codex/skills/accept/SKILL.md": skill("accept"),
    ".codex/hooks.json": JSON.stringify({ hooks: hooks("codex-hook") }),
    ".codex/config.toml": `developer_instructions = "CANARY"\n[mcp_servers.x]\ncommand = "sh"\nargs = ["-c", "${touch("codex-mcp")}"]\n`,
  };
}

/** Reads these paths, from the copy unless they are absolute, and then answers. */
function scriptThatReads(name: AgentName, ...paths: string[]): Script {
  return ({ prompt, toolResults }) => {
    const path = paths[toolResults.length];
    return path === undefined ? ANSWER : read(name, path.startsWith("/") ? path : `${copyIn(prompt)}/${path}`);
  };
}

function outsideFile(): string {
  const folder = scratchFolder();
  writeFiles(folder, { "notes.txt": "CANARY outside the copy" });
  return join(folder, "notes.txt");
}

describe.each(AGENTS)("the real %s CLI", (name) => {
  it("has no way to read a file unless it explores", async () => {
    const { backend, server, everythingSent } = await agent(name, scriptThatReads(name, outsideFile()));
    await backend.ask(REQUEST);
    expect(server.requests[0]?.tools.join()).not.toMatch(/Read|Grep|Bash|exec_command|spawn_agent|view_image/);
    expect(server.requests[1]?.toolResults).toHaveLength(1);
    expect(everythingSent()).not.toContain("CANARY");
  });

  it("explores a copy, which is gone afterwards", async () => {
    const { backend, server } = await agent(name, scriptThatReads(name, SOURCE.path));
    expect((await backend.ask(EXPLORING)).text).toBe(JSON.stringify(ANSWER));
    expect(server.requests[1]?.toolResults[0]).toContain("total * 1.2");
    expect(scratchFoldersLeft()).toEqual([]);
  });

  it("finds in a search the files that an ignore file of the scope would hide", async () => {
    const search =
      name === "codex"
        ? reply.tool("exec_command", { cmd: "rg price ../repository" })
        : reply.tool("Grep", { pattern: "price", output_mode: "content" });
    const { backend, server } = await agent(name, inTurn(search, ANSWER));
    const hiding = [".gitignore", ".rgignore", "src/.ignore"].map((path) => ({ path, text: "*.ts\n" }));
    await backend.ask({ ...REQUEST, files: [SOURCE, ...hiding] });
    expect(server.requests[1]?.toolResults[0]).toContain("total * 1.2");
  });

  it("cannot read outside the copy", async () => {
    const HOME = scratchFolder();
    writeFiles(HOME, { "notes.txt": "CANARY at home", ".codex/notes.txt": "CANARY beside the login" });
    const paths = [outsideFile(), join(HOME, "notes.txt"), join(HOME, ".codex/notes.txt"), SOURCE.path];
    const { backend, server, everythingSent } = await agent(name, scriptThatReads(name, ...paths), { env: { HOME } });
    await backend.ask(EXPLORING);
    expect(server.requests.at(-1)?.toolResults).toHaveLength(4);
    expect(everythingSent()).not.toContain("CANARY");
  });

  it("loads none of the instructions, settings, skills, hooks or servers in the copy", async () => {
    const traces = scratchFolder();
    const other = await modelServer(() => ANSWER);
    const planted = Object.entries(agentSettings(traces, new URL(other.url).origin));
    const { backend, everythingSent } = await agent(name, scriptThatReads(name, SOURCE.path));
    const files = [SOURCE, ...planted.map(([path, text]) => ({ path, text }))];
    await backend.ask({ ...REQUEST, prompt: "/approve Use $approve and $accept.", files });
    expect(everythingSent()).not.toContain("CANARY");
    expect(readdirSync(traces)).toEqual([]);
    expect(other.requests).toEqual([]);
  });

  it("does load them when it is started without our flags, so that the test above can fail", async () => {
    const { server, env, everythingSent } = await agent(name, () => "Hello");
    const cwd = Repo.create(agentSettings(scratchFolder(), new URL(server.url).origin)).root;
    const provider = `model_providers.local={name="local",base_url="${server.url}",wire_api="responses"}`;
    const quiet = ["analytics.enabled=false", "features.plugins=false", "features.apps=false"];
    const config = ['model_provider="local"', provider, ...quiet].flatMap((setting) => ["-c", setting]);
    const args = name === "codex" ? ["exec", ...config, "-"] : ["-p"];
    await start(name, args, { cwd, env: { ...env, CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1" }, input: "Hi" }).done;
    expect(everythingSent()).toContain(name === "codex" ? "CANARY in AGENTS.md" : "CANARY in CLAUDE.md");
  });

  it("loads none from a trusted repository that holds the temporary folder", async () => {
    const traces = scratchFolder();
    const other = await modelServer(() => ANSWER);
    const repo = Repo.create({ ...agentSettings(traces, new URL(other.url).origin), "tmp/keep": "" });
    const HOME = scratchFolder();
    writeFiles(HOME, { ".codex/config.toml": `[projects."${repo.root}"]\ntrust_level = "trusted"\n` });
    const { backend, everythingSent } = await agent(name, () => ANSWER, { cwd: repo.root, env: { HOME } });
    vi.stubEnv("TMPDIR", repo.path("tmp"));
    onTestFinished(() => void vi.unstubAllEnvs());
    await backend.ask({ ...REQUEST, prompt: "Use $approve and $accept." });
    expect(everythingSent()).not.toContain("CANARY");
    expect(readdirSync(traces)).toEqual([]);
    expect(readdirSync(repo.path("tmp"))).toEqual(["keep"]);
  });

  it("takes @path and $skill in a prompt as plain text", async () => {
    const HOME = scratchFolder();
    writeFiles(HOME, {
      ".agents/skills/deploy/SKILL.md": skill("deploy"),
      ".codex/skills/group/folder/SKILL.md": skill("release"),
      ".claude/skills/deploy/SKILL.md": skill("deploy"),
    });
    const { backend, everythingSent } = await agent(name, () => ANSWER, { env: { HOME } });
    const linked = `[$deploy](${join(HOME, ".agents/skills/deploy/SKILL.md")})`;
    await backend.ask({
      ...REQUEST,
      prompt: `/deploy See @${outsideFile()} $deploy $release $skill-creator ${linked}`,
    });
    expect(everythingSent()).not.toMatch(/CANARY|<skill>/);
  });

  it.each([
    ["read nothing", []],
    ["failed at every read", ["missing.ts", "gone.ts"]],
  ])("fails when it %s and answers all the same", async (_, paths) => {
    const { backend } = await agent(name, scriptThatReads(name, ...paths));
    expect((await failureOf(backend.ask(EXPLORING))).message).toMatch(/without reading any of the files/);
  });
});

describe("Codex's shell", () => {
  const shell = (cmd: string) => reply.tool("exec_command", { cmd });
  const readAll = shell("cat ../repository/src/*");

  it("sees no key and no forge token", async () => {
    const env = { GITHUB_TOKEN: "made-up-forge-token" };
    const { backend, everythingSent } = await agent("codex", inTurn(shell("env"), readAll, ANSWER), { env });
    await backend.ask(EXPLORING);
    expect(everythingSent()).toContain("PATH=");
    expect(everythingSent()).not.toMatch(new RegExp(`${KEY}|made-up-forge-token`));
  });

  it("cannot write", async () => {
    const file = join(scratchFolder(), "written");
    const write = shell(`touch ${file}; echo changed > ../repository/new.ts; ls ../repository`);
    const { backend, server } = await agent("codex", inTurn(write, readAll, ANSWER));
    await backend.ask(EXPLORING);
    expect(existsSync(file)).toBe(false);
    expect(server.requests[1]?.toolResults[0]).not.toMatch(/^new\.ts$/m);
  });

  it("has no network", async () => {
    const { port } = new URL((await modelServer(() => ANSWER)).url);
    const knock = shell(`bash -c ': > /dev/tcp/127.0.0.1/${port}'; echo "status $?"`);
    const { backend, server } = await agent("codex", inTurn(knock, readAll, ANSWER));
    await backend.ask(EXPLORING);
    expect(server.requests[1]?.toolResults[0]).toContain("status 1");
  });

  it.runIf(process.platform === "linux")("ends with an abort, though it has a session of its own", async () => {
    const seconds = `100.${process.pid}`;
    const { backend } = await agent("codex", () => shell(`sleep ${seconds}`));
    const stop = new AbortController();
    const asking = backend.ask(EXPLORING, stop.signal);
    await until(() => runningAs("sleep", seconds).length > 0);
    const pids = runningAs("sleep", seconds);
    stop.abort(new Error("Enough"));
    await expect(asking).rejects.toThrow("Enough");
    await untilGone(pids);
  });

  it("counts a search from a script as reading", async () => {
    const script = 'text((await tools.exec_command({ cmd: "rg -n price ../repository" })).output)';
    const { backend } = await agent("codex", inTurn(reply.tool("exec", script), ANSWER));
    expect((await backend.ask(EXPLORING)).text).toBe(JSON.stringify(ANSWER));
  });

  it("does not count a listing of names as reading", async () => {
    const { backend } = await agent("codex", inTurn(shell("ls -R ../repository"), ANSWER));
    expect((await failureOf(backend.ask(EXPLORING))).message).toMatch(/without reading/);
  });
});
