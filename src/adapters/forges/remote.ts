import { runGit } from "../../util/git/git.js";
import { FORGES } from "./table.js";

/** Where a git URL points. Credentials in it are dropped. */
export interface RemoteAddress {
  /** The web origin that goes with it. Null for a path on this machine. */
  origin: string | null;
  /** The segments of its path, without the `.git` suffix. */
  segments: string[];
}

const WEB_HOSTS = new Map(Object.values(FORGES).flatMap(({ urls }) => Object.entries(urls.sshHosts ?? {})));

/** Reads https, ssh, git, scp-like and local addresses. */
export function parseRemote(written: string): RemoteAddress {
  const scp = /^(?:[^@/]+@)?(\[[^\]]+\]|[^:/\\]{2,}):(?!\/\/|:)(.*)$/.exec(written.trim());
  const text = scp ? `ssh://${scp[1]}/${scp[2]}` : written.trim();
  const url = /^(https?|git|ssh|git\+ssh|ssh\+git):\/\//i.test(text) && URL.canParse(text) ? new URL(text) : null;
  if (!url) return { origin: null, segments: segmentsOf(text.replace(/^file:\/\//, "")) };
  // An SSH port says nothing about the web port.
  const hostname = url.hostname.toLowerCase();
  const host = WEB_HOSTS.get(hostname) ?? hostname;
  return {
    origin: url.protocol.startsWith("http") ? url.origin : `https://${host}`,
    segments: segmentsOf(url.pathname),
  };
}

function segmentsOf(path: string): string[] {
  return path
    .replace(/[/\\]?\.git[/\\]*$/, "")
    .split(/[/\\]/)
    .filter(Boolean);
}

async function gitLines(cwd: string, ...args: string[]): Promise<string[]> {
  const { status, stdout } = await runGit(cwd, args);
  return status === 0 ? stdout.toString().split("\n").filter(Boolean) : [];
}

export function listRemotes(cwd: string): Promise<string[]> {
  return gitLines(cwd, "remote");
}

/** The remote that points at the forge: the git setting `invariants.remote`, else origin, else the only remote. */
export async function defaultRemote(cwd: string): Promise<string | null> {
  const [[chosen], names] = await Promise.all([gitLines(cwd, "config", "invariants.remote"), listRemotes(cwd)]);
  if (chosen) return chosen;
  if (names.includes("origin")) return "origin";
  return names.length === 1 ? (names[0] ?? null) : null;
}

/** The address of a remote, given by name or as a URL. */
export async function addressOf(cwd: string, remote: string): Promise<RemoteAddress> {
  // `insteadOf` may expand an alias into the forge's URL, or turn the forge's URL into a local mirror's path.
  const [expanded, written] = await Promise.all([
    gitLines(cwd, "ls-remote", "--get-url", "--", remote),
    gitLines(cwd, "config", "--get-all", `remote.${remote}.url`),
  ]);
  const addresses = [...expanded, ...written, remote].map(parseRemote);
  return addresses.find(({ origin }) => origin !== null) ?? addresses[0] ?? parseRemote(remote);
}
