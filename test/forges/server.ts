// A real Gitea or Forgejo on loopback, with everything that it writes in one temporary folder.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { accessSync, chownSync, constants, copyFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { onExit } from "signal-exit";

export interface Server {
  url: string;
  version: string;
  commandLine: CommandLine;
  /** Kills the server and deletes its folder. That also happens when this process ends. */
  stop(): void;
}

/** How to run the forge's binary on this server's database. It is plain data, so that it can be given to a test. */
export type CommandLine = ReturnType<typeof install>;

const START_LIMIT_MS = 180_000;
const NOBODY = { uid: 65534, gid: 65534 };

export function findBinary(env: NodeJS.ProcessEnv): string {
  const [name, other] = ["GITEA_BIN", "FORGEJO_BIN"].filter((variable) => env[variable]);
  if (!name) {
    throw new Error(
      "These tests need a forge. Set GITEA_BIN or FORGEJO_BIN to the path of a Gitea or Forgejo binary that has SQLite and its templates built in, as the released ones do.",
    );
  }
  if (other) throw new Error("GITEA_BIN and FORGEJO_BIN are both set. A run tests one forge, so unset the other.");
  const path = resolve(env.INIT_CWD ?? "", env[name] ?? "");
  try {
    accessSync(path, constants.X_OK);
    if (statSync(path).isFile()) return path;
  } catch {}
  throw new Error(`${name} is ${path}, which is not an executable file. Correct the path, or run chmod +x on it.`);
}

export async function startServer(binary: string): Promise<Server> {
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), "invariants-forge-"));
  let pid: number | undefined;
  const stop = () => {
    forgetStop();
    try {
      // The whole group, since the server starts git, and git starts the server's binary as a hook.
      if (pid) process.kill(-pid, "SIGKILL");
    } catch {}
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  };
  const forgetStop = onExit(stop);

  try {
    const commandLine = install(binary, folder, port);
    const { program, flags, options } = commandLine;
    const version = (await runForge(commandLine, "--version")).replace(/ built with.*/s, "");
    const child = spawn(program, [...flags, "web"], { ...options, detached: true });
    pid = child.pid;
    let log = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (chunk: string) => {
        log = (log + chunk).slice(-4000);
      });
    }
    const url = `http://127.0.0.1:${port}`;
    for (const deadline = Date.now() + START_LIMIT_MS; !(await isUp(url)); await sleep(250)) {
      const hasEnded = child.exitCode !== null || child.signalCode !== null;
      if (hasEnded || Date.now() > deadline) throw new Error(`${binary} did not start. Its log ends with:\n${log}`);
    }
    return { url, version, commandLine, stop };
  } catch (error) {
    stop();
    throw error;
  }
}

export async function runForge({ program, flags, options }: CommandLine, ...args: string[]): Promise<string> {
  return (await execa(program, [...flags, ...args], options)).stdout;
}

/** Both forges refuse to run as root, so root runs them as `nobody`, from a copy that this account can read. */
function install(binary: string, folder: string, port: number) {
  const isRoot = process.getuid?.() === 0;
  const program = isRoot ? join(folder, "forge") : binary;
  const config = join(folder, "app.ini");
  writeFileSync(config, configuration(folder, port));
  if (isRoot) {
    copyFileSync(binary, program);
    for (const path of [folder, config, program]) chownSync(path, NOBODY.uid, NOBODY.gid);
  }
  // A zone other than UTC, since the API writes times in the server's.
  const env = { PATH: process.env.PATH, HOME: folder, TMPDIR: folder, USER: "forge", TZ: "Asia/Kolkata" };
  const options = { cwd: folder, env, extendEnv: false, ...(isRoot && NOBODY) };
  return { program, flags: ["--work-path", folder, "--config", config], options };
}

/** Nothing here reaches another machine. Whatever bears on pull requests keeps its default. */
function configuration(folder: string, port: number): string {
  const off = { ENABLED: false };
  const sections = {
    server: {
      HTTP_ADDR: "127.0.0.1",
      HTTP_PORT: port,
      ROOT_URL: `http://127.0.0.1:${port}/`,
      LOCAL_ROOT_URL: `http://127.0.0.1:${port}/`,
      OFFLINE_MODE: true,
      DISABLE_SSH: true,
    },
    database: {
      DB_TYPE: "sqlite3",
      PATH: join(folder, "forge.db"),
      SQLITE_JOURNAL_MODE: "WAL",
      SQLITE_TIMEOUT: 60_000,
    },
    security: { INSTALL_LOCK: true },
    service: { DISABLE_REGISTRATION: true },
    repository: { DISABLE_MIGRATIONS: true },
    webhook: { ALLOWED_HOST_LIST: "loopback", DELIVER_TIMEOUT: 60 },
    picture: { DISABLE_GRAVATAR: true, ENABLE_FEDERATED_AVATAR: false },
    openid: { ENABLE_OPENID_SIGNIN: false },
    indexer: { ISSUE_INDEXER_TYPE: "db" },
    log: { LEVEL: "Warn" },
    "cron.update_checker": off,
    ...{ actions: off, federation: off, mailer: off, mirror: off, packages: off },
  };
  return Object.entries(sections)
    .flatMap(([name, settings]) => [`[${name}]`, ...Object.entries(settings).map((pair) => pair.join(" = "))])
    .join("\n");
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

function isUp(url: string): Promise<boolean> {
  return fetch(`${url}/api/v1/version`, { signal: AbortSignal.timeout(10_000) }).then(
    ({ ok }) => ok,
    () => false,
  );
}
