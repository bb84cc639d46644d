import { chmodSync, existsSync, lstatSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { hookState, installHook, uninstallHook } from "../../../src/gate/hook/install.js";
import { BIN, invariants, start } from "../../support/cli.js";
import { Repo, scratchFolder } from "../../support/repo.js";
import { policyFile } from "../audit/audited-repo.js";

const RECORDER = 'echo "$(basename "$0") $1" > seen\ncat >> seen\n';

/** With a policy and no forge, so that a release tag is blocked exactly when the hook runs. */
function project() {
  const repo = Repo.create({ ...policyFile(), ".gitignore": "seen\n" });
  const remote = new Repo(scratchFolder());
  remote.git("init", "--quiet", "--bare");
  repo.git("remote", "add", "origin", remote.root);
  const push = (ref: string, env = {}) =>
    start("git", ["push", "--quiet", "origin", `HEAD:${ref}`], { cwd: repo.root, env }).done;
  const isGated = async (env = {}) => (await push("refs/tags/2026.1.0", env)).stderr.includes("is blocked");
  const script = (path: string, text: string, mode = 0o755) => chmodSync(repo.write({ [path]: text }).path(path), mode);
  const line = (ref: string) => `HEAD ${repo.git("rev-parse", "HEAD")} ${ref} ${"0".repeat(40)}\n`;
  return { repo, options: { cwd: repo.root }, push, isGated, script, line };
}

test("installing twice is the same as once, and uninstalling leaves nothing", async () => {
  const { repo, options, isGated } = project();
  const gitFiles = () => ({ hooks: readdirSync(repo.path(".git/hooks")), config: repo.read(".git/config") });
  const before = gitFiles();
  expect(await installHook({ cwd: repo.path("invariants") }, BIN)).toMatchObject({ isChanged: true, warnings: [] });
  const once = repo.read(".git/hooks/pre-push");
  expect((await installHook(options, BIN)).isChanged).toBe(false);
  expect(repo.read(".git/hooks/pre-push")).toBe(once);
  expect({ isGated: await isGated(), isInstalled: (await hookState(repo.root)).isInstalled }).toEqual({
    isGated: true,
    isInstalled: true,
  });
  expect({ first: (await uninstallHook(options)).isChanged, second: (await uninstallHook(options)).isChanged }).toEqual(
    { first: true, second: false },
  );
  expect(gitFiles()).toEqual(before);
});

test("a shell hook keeps its name, arguments, stdin and say, and comes back byte for byte", async () => {
  const { repo, options, push, isGated, script, line } = project();
  const original = `#!/usr/bin/env bash\nset -euo pipefail\n# café\n${RECORDER}! grep -q refused seen\nexit $?`;
  script(".git/hooks/pre-push", original);
  await installHook(options, BIN);
  expect((await push("refs/tags/$(other)`x`")).code).toBe(0);
  expect(repo.read("seen")).toBe(`pre-push origin\n${line("refs/tags/$(other)`x`")}`);
  await push("refs/tags/$(other)`x`");
  expect(repo.read("seen")).toBe("pre-push origin\n");
  expect((await push("refs/heads/refused")).code).toBe(1);
  expect(await isGated()).toBe(true);
  await uninstallHook(options);
  expect(repo.read(".git/hooks/pre-push")).toBe(original);
});

test("a hook in another language runs after the audit, and comes back", async () => {
  const { repo, options, push, isGated, script, line } = project();
  const original = '#!/usr/bin/env node\nconst fs = require("fs");\nfs.writeFileSync("seen", fs.readFileSync(0));\n';
  script(".git/hooks/pre-push", original);
  await installHook(options, BIN);
  await installHook(options, BIN);
  expect((await push("refs/heads/a")).code).toBe(0);
  expect(repo.read("seen")).toBe(line("refs/heads/a"));
  expect(await isGated()).toBe(true);
  await uninstallHook(options);
  expect(repo.read(".git/hooks/pre-push")).toBe(original);
});

test("a linked hook is not edited, and one that was switched off stays off", async () => {
  const linked = project();
  linked.script("tools/hook", `#!/bin/sh\n${RECORDER}`);
  symlinkSync("../../tools/hook", linked.repo.path(".git/hooks/pre-push"));
  await installHook(linked.options, BIN);
  await linked.push("refs/heads/a");
  expect({ hook: linked.repo.read("tools/hook"), hasRun: existsSync(linked.repo.path("seen")) }).toEqual({
    hook: `#!/bin/sh\n${RECORDER}`,
    hasRun: true,
  });
  await uninstallHook(linked.options);
  expect(lstatSync(linked.repo.path(".git/hooks/pre-push")).isSymbolicLink()).toBe(true);

  const off = project();
  off.script(".git/hooks/pre-push", "#!/bin/sh\nexit 1\n", 0o644);
  await installHook(off.options, BIN);
  expect({ code: (await off.push("refs/heads/a")).code, isGated: await off.isGated() }).toEqual({
    code: 0,
    isGated: true,
  });
});

test("core.hooksPath is respected", async () => {
  const { repo, options, isGated } = project();
  repo.git("config", "core.hooksPath", "my hooks");
  expect((await installHook(options, BIN)).file).toBe(repo.path("my hooks/pre-push"));
  expect(await isGated()).toBe(true);
});

test("under husky 9, the hook goes in the file that people keep, with no path of this machine", async () => {
  const { repo, options, push, isGated, script, line } = project();
  script(".husky/_/pre-push", '#!/usr/bin/env sh\nsh -e "$(dirname "$(dirname "$0")")/pre-push" "$@"\n');
  script(".husky/pre-push", RECORDER, 0o644);
  repo.git("config", "core.hooksPath", ".husky/_");
  expect((await installHook(options, BIN)).file).toBe(repo.path(".husky/pre-push"));
  expect(repo.read(".husky/pre-push")).not.toContain(BIN);
  await push("refs/heads/a");
  expect(repo.read("seen")).toBe(`pre-push origin\n${line("refs/heads/a")}`);
  expect(await isGated()).toBe(true);
  await uninstallHook(options);
  expect(repo.read(".husky/pre-push")).toBe(RECORDER);
});

test("install warns where husky would leave a push unaudited", async () => {
  const { repo, options, script } = project();
  const warnings = async (cwd: string) => (await installHook({ cwd }, BIN)).warnings;
  repo.commit({ ".husky/pre-commit": "true\n" });
  expect(await warnings(repo.root)).toEqual([expect.stringContaining("Husky will hide this hook")]);

  script(".husky/_/pre-push", "#!/bin/sh\n");
  repo.git("config", "core.hooksPath", ".husky/_");
  const worktree = join(scratchFolder(), "tree");
  repo.git("worktree", "add", "--quiet", "--detach", worktree);
  expect(await warnings(options.cwd)).toEqual([expect.stringContaining("Each worktree has its own .husky/_")]);
  expect(await warnings(worktree)).toEqual([expect.stringContaining("git runs no hook here")]);
  expect((await hookState(worktree)).isInstalled).toBe(false);
});

test("neither an odd space in a name nor a broken policy's own tags gets a release past the hook", async () => {
  const { repo, options, push } = project();
  await installHook(options, BIN);
  expect((await push("refs/tags/2026.1.0\u00a0x")).stderr).toContain("is blocked");
  repo.commit({ "invariants/gate.toml": 'version = 1\ntags = ["v*"]\nreviewer = ["ann"]\n' });
  expect((await push("refs/tags/v1.0.0")).stderr).toMatch(/unknown key "reviewer".*is blocked/s);
});

test("under husky 8, which runs the file a second time, the audit comes after that line", async () => {
  const { repo, options, push, isGated, script, line } = project();
  const opening = '#!/usr/bin/env sh\n. "$(dirname -- "$0")/_/husky.sh"\n';
  script(".husky/_/husky.sh", 'if [ -z "$again" ]; then again=1 sh -e "$0" "$@"; exit $?; fi\n');
  script(".husky/pre-push", opening + RECORDER);
  repo.git("config", "core.hooksPath", ".husky");
  await installHook(options, BIN);
  expect(repo.read(".husky/pre-push").slice(0, opening.length)).toBe(opening);
  await push("refs/heads/a");
  expect({ seen: repo.read("seen"), isGated: await isGated() }).toEqual({
    seen: `pre-push origin\n${line("refs/heads/a")}`,
    isGated: true,
  });
});

test("a global hook gates every repository, and keeps each one's own hooks running", async () => {
  const { repo, push, isGated, script, line } = project();
  const env = { HOME: scratchFolder() };
  const hook = (action: string) => invariants(["hook", action, "--global"], { cwd: env.HOME, env });
  script(".git/hooks/pre-push", `#!/bin/sh\n${RECORDER}`);
  script(".git/hooks/pre-commit", "#!/bin/sh\nexit 1\n");
  expect({ code: (await hook("install")).code, stdout: (await hook("install")).stdout }).toEqual({
    code: 0,
    stdout: expect.stringContaining("already"),
  });
  await push("refs/heads/a", env);
  expect(repo.read("seen")).toBe(`pre-push origin\n${line("refs/heads/a")}`);
  expect(await isGated(env)).toBe(true);
  expect((await start("git", ["commit", "--allow-empty", "-m", "x"], { cwd: repo.root, env }).done).code).toBe(1);

  await hook("uninstall");
  expect(readFileSync(join(env.HOME, ".gitconfig"), "utf8")).toBe("");
  expect(await isGated(env)).toBe(false);
});

test("when the program is gone, tags are blocked and branches are not", async () => {
  const { options, push } = project();
  await installHook(options, join(scratchFolder(), "gone.js"));
  expect(await push("refs/tags/2026.1.0")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Cannot find invariants"),
  });
  expect((await push("refs/heads/a")).code).toBe(0);
});

test("installing warns when no tag looks like a release", async () => {
  const { repo, options } = project();
  repo.git("tag", "v1.2.3");
  expect((await installHook(options, BIN)).warnings).toEqual([
    expect.stringContaining("None of this repository's tags (v1.2.3)"),
  ]);
  repo.git("tag", "26.04.1");
  expect((await installHook(options, BIN)).warnings).toEqual([]);
});
