// The same calls are made with the released binaries, to record them, and with today's, to compare.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { reviewingForge } from "../stand-ins/forge/reviewing.js";
import { type StandInForge, startForge } from "../stand-ins/forge/server.js";
import { start } from "../support/cli.js";
import { Repo, scratchFolder } from "../support/repo.js";
import { host, modelFlags, RECORDED_FORGE_URL, readFixture } from "./fixtures.js";

export interface Outcome {
  code: number | null;
  /** Every key of the JSON output, as "results[].id: string". */
  keys?: string[];
}

const JSON_FORMAT = ["--format", "json"];
const SPEC = "invariants/invariants.toml";
const CODE = {
  "docs/layers.md": "The domain stands alone.\n",
  "src/domain/order.ts": "export const order = 1;\n",
  "src/web/page.ts": 'import { order } from "../domain/order.js";\nexport const page = order;\n',
  "src/web/routes.ts": "export const routes = [];\n",
};
const VIOLATION = 'import { page } from "../web/page.js";\nexport const total = page;\n';

/** A null gives only its key, since the release may put a value there in another run. */
function keysOf(value: unknown, path = ""): string[] {
  if (value === null) return [path];
  if (Array.isArray(value)) return [path, `${path}: array`, ...value.flatMap((item) => keysOf(item, `${path}[]`))];
  if (typeof value !== "object") return [path, `${path}: ${typeof value}`];
  return [path, ...Object.entries(value).flatMap(([key, item]) => keysOf(item, path ? `${path}.${key}` : key))];
}

/** Runs the binaries in a `dist` folder, and keeps what each call gave and the files that it stored. */
export class Recorder {
  readonly outcomes: Record<string, Outcome> = {};
  readonly stored: Record<string, string> = {};

  constructor(readonly dist: string) {}

  in(repo: Repo, env: NodeJS.ProcessEnv = {}, binary = "invariants") {
    return async (title: string, ...args: string[]): Promise<string> => {
      const program = join(this.dist, `${binary}.js`);
      const { code, stdout } = await start(process.execPath, [program, ...args], { cwd: repo.root, env }).done;
      const keys = /^[[{]/.test(stdout) ? [...new Set(keysOf(JSON.parse(stdout)))].sort() : undefined;
      this.outcomes[title] = { code, keys };
      return stdout;
    };
  }
}

/** The commands that need no forge. Gives the repository, whose `main` passes and whose `topic` is a clean change. */
export async function runLocalCommands(recorder: Recorder): Promise<Repo> {
  const { stored } = recorder;
  const repo = Repo.create(CODE);
  const run = recorder.in(repo);
  const model = modelFlags();

  await run("check, with no spec", "check");
  await run("init", "init", "--no-input", "--reviewer", "review-bot");
  stored["invariants.toml"] = repo.read(SPEC);
  stored["gate.toml"] = repo.read("invariants/gate.toml");
  repo.commit({ [SPEC]: readFixture("inputs/invariants.toml") }, "Add the rules");
  repo.commit({ "src/domain/legacy.ts": VIOLATION }, "Add the old code");

  await run("an unknown flag", "--no-such-flag");
  await run("validate", "validate");
  await run("no command, with a violation", ...model, ...JSON_FORMAT);
  await run("check --changed", "check", "--changed", "HEAD~", "--rules-from", "HEAD~", "--exact-only", ...JSON_FORMAT);
  await run("check --format sarif", "check", "--exact-only", "--format", "sarif");
  await run("check --format gitlab", "check", "--exact-only", "--format", "gitlab");
  await run("check --dry-run", "check", "--dry-run", "--no-cache", ...model, ...JSON_FORMAT);
  await run("check, undecided", "check", "--only", "WEB-002", "--backend", "command", "--command", "false");
  const shard = join(scratchFolder(), "shard.json");
  await run("check --shard", "check", "--shard", "1/1", "--exact-only", "--json-out", shard, ...JSON_FORMAT);
  await run("merge-reports", "merge-reports", shard, ...JSON_FORMAT);
  await run("prompt", "prompt", "--out", scratchFolder());
  await run("for", "for", "src/domain/new.ts", "src/web", ...JSON_FORMAT);
  await run("graph", "graph");
  await run("eval", "eval", ...JSON_FORMAT);
  await run("compile", "compile", "WEB-002", ...modelFlags("proposal.json"), ...JSON_FORMAT);

  const fix = ["fix", "--exact-only", "--agent", "echo tried > notes.txt", "--attempts", "1", ...JSON_FORMAT];
  await run("fix --dry-run", ...fix, "--dry-run");
  const { id } = JSON.parse(await run("fix, not fixed", ...fix)).run;
  stored["fix-run.json"] = repo.read(`.git/invariants/fix/${id}/run.json`);
  await run("fix --list", "fix", "--list", ...JSON_FORMAT);

  await run("baseline", "baseline", "--exact-only");
  stored["baseline.json"] = repo.read("invariants/baseline.json");
  repo.commit({}, "Add the baseline");
  stored["report.json"] = await run("check, passing", "check", ...model, ...JSON_FORMAT);

  await run("hook install", "hook", "install");
  stored["pre-push"] = repo.read(".git/hooks/pre-push");
  await run("hook uninstall", "hook", "uninstall");

  repo.git("switch", "--quiet", "--create", "topic");
  repo.commit({ "src/domain/order.ts": "export const order = 2;\n" }, "Change the order");
  repo.git("switch", "--quiet", "main");
  return repo;
}

/** The commands that talk to a forge, from a new pull request to a release. */
export async function runForgeCommands(recorder: Recorder, source: Repo, kind: StandInForge["kind"]): Promise<void> {
  const server = await startForge(kind, reviewingForge(kind));
  try {
    const { hosted, pull, clone } = host(server, source);
    const asDev = recorder.in(clone, server.env("dev"));
    const asBot = recorder.in(clone, server.env("review-bot"));
    const backupDir = scratchFolder();

    await asBot("queue", "queue", ...JSON_FORMAT);
    await asDev("status, not ready", "status", "1", ...JSON_FORMAT);
    await asDev("merge, refused", "merge", "1", ...JSON_FORMAT);
    await asBot("review, clean", "review", "1", ...modelFlags(), ...JSON_FORMAT);
    const bodies = [...pull.reviews, ...pull.notes].map(({ body }) => body);
    recorder.stored[`review-${kind}.md`] = bodies.find((body) => body.includes("invariant-gate:record")) ?? "";
    await asBot("watch --once", "watch", "--once", ...modelFlags());
    await asDev("wait, ready", "wait", "1", ...JSON_FORMAT);
    await asDev("merge", "merge", "1", ...JSON_FORMAT);
    hosted.openPull({ commits: [{ "src/domain/cart.ts": VIOLATION }] });
    await asBot("review, with a violation", "review", "2", ...modelFlags(), ...JSON_FORMAT);

    await asDev("doctor, with a problem", "doctor", ...modelFlags(), ...JSON_FORMAT);
    await asDev("protect show --check", "protect", "show", "--check", ...JSON_FORMAT);
    for (const action of ["apply", "restore"]) {
      await asDev(`protect ${action}`, "protect", action, "--backup-dir", backupDir, ...JSON_FORMAT);
      const files = readdirSync(backupDir, { recursive: true, encoding: "utf8" });
      const backup = readFileSync(join(backupDir, `${files.find((file) => file.endsWith(`${action}.json`))}`), "utf8");
      recorder.stored[`backup-${kind}-${action}.json`] = backup.replaceAll(server.url, RECORDED_FORGE_URL);
    }

    const deployAudit = recorder.in(clone, server.env("dev"), "deploy-audit");
    clone.git("pull", "--quiet", "--ff-only");
    const range = ["--from", "2026.1.0"];
    await deployAudit("deploy-audit, clean", "acme/shop", ...range, "--check", ...modelFlags(), ...JSON_FORMAT);
    await deployAudit("deploy-audit --version", "--version");
    hosted.pushDirectly({ "notes.txt": "Unreviewed.\n" });
    clone.git("pull", "--quiet", "--ff-only");
    await asDev("audit, blocked", "audit", ...range, ...JSON_FORMAT);
    server.intercept = () => ({ status: 401, body: { message: "Bad credentials" } });
    await asDev("audit, with a refused token", "audit");
  } finally {
    await server.close();
  }
}
