// What the hook does with a push. Only a release tag loads the audit, or touches the network.
import { appendFileSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { addressOf, defaultRemote, listRemotes } from "../../adapters/forges/remote.js";
import { PolicyHistory } from "../../core/policy/history.js";
import { DEFAULT_TAGS, matchesRef, POLICY_PATH } from "../../core/policy/policy.js";
import { UserError } from "../../util/errors.js";
import { describeFileError } from "../../util/files.js";
import { commonFolder, isShallow } from "../../util/git/clone.js";
import { runGit } from "../../util/git/git.js";
import { findCommit } from "../../util/git/repository.js";
import { redact } from "../../util/secrets.js";
import type { AuditOptions } from "../audit/options.js";
import type { AuditReport } from "../audit/report.js";

/** What git tells a pre-push hook. */
export interface Push {
  root: string;
  /** A remote's name, or a URL. */
  remote: string;
  url: string;
  /** The hook's stdin. */
  refs: string;
}

export interface PushedRelease {
  /** Its name on the remote, which need not be its name here. */
  tag: string;
  object: string;
  /** Null when the tag is of a tree or a file. */
  commit: string | null;
  /** False when only an older policy counts it as a release. The forge is then asked whether the edit was approved. */
  isCertain: boolean;
}

/**
 * The pushed tags that some version of the policy calls releases. `notify` gets a line for each other tag that looks
 * like a version, unless the policy excludes it by name.
 */
export async function pushedReleases({ root, refs }: Push, notify?: (line: string) => void): Promise<PushedRelease[]> {
  // The local ref comes first, and is whatever the user typed, so it may hold spaces. A tag's name may hold any
  // whitespace except ASCII's.
  const rows = [...refs.matchAll(/ ([0-9a-f]{40,64}) refs\/tags\/([^ \n]+) [0-9a-f]+\r?$/gm)];
  const tags = rows.flatMap(([, object = "", tag = ""]) => (/^0+$/.test(object) ? [] : [{ tag, object }]));
  if (tags.length === 0) return [];
  const history = new PolicyHistory(root);
  const [remote, isShallowClone] = await Promise.all([defaultRemote(root), isShallow(root)]);
  const releases: PushedRelease[] = [];
  for (const { tag, object } of tags) {
    const commit = await findCommit(root, object);
    const versions = await history.candidates(commit, remote);
    const globs = versions.flatMap(({ policy }) => (policy ? [policy.tags] : []));
    // Neither a policy that cannot be read nor one that a shallow clone hides may let a release through.
    if (versions.length > 0 && (isShallowClone || globs.length === 0)) globs.unshift([...DEFAULT_TAGS]);
    // A broken file that sets "tags" may mean any tag. The audit then says what is wrong with it.
    if (versions.at(-1)?.maySetTags) globs.push(["**"]);
    const matches = globs.map((list) => matchesRef(list, tag));
    if (matches.includes(true)) releases.push({ tag, object, commit, isCertain: matches.at(-1) === true });
    else if (globs.length > 0 && looksUnlisted(tag, globs.at(-1) ?? []))
      notify?.(describeUnlisted(tag, globs.at(-1) ?? []));
  }
  return releases;
}

function looksUnlisted(tag: string, globs: readonly string[]): boolean {
  const exclusions = globs.filter((glob) => glob.startsWith("!"));
  return /\d[.-]\d|(^|[^a-z\d])v\d/i.test(tag) && matchesRef(["**", ...exclusions], tag);
}

function describeUnlisted(tag: string, globs: readonly string[]): string {
  return `${tag} is not audited, since it does not match ${JSON.stringify(globs)}. If it is a release, add it to "tags" in ${POLICY_PATH}.`;
}

/** Null when the policy in force does not call the tag a release. */
export async function auditPushed(
  push: Push,
  release: PushedRelease,
  given: AuditOptions,
): Promise<AuditReport | null> {
  const { tag, commit, isCertain } = release;
  if (commit === null)
    throw new UserError(`${tag} is not a tag of a commit, so it cannot be audited. Tag a commit instead.`);
  const { audit, policyInForce } = await import("../audit/audit.js");
  const options = { ...given, cwd: push.root, to: commit, tag, remote: await forgeRemote(push), releasedTo: push.url };
  if (isCertain) return audit(options);
  const { tags } = await policyInForce(options);
  if (matchesRef(tags, tag)) return audit(options);
  if (looksUnlisted(tag, tags)) given.warn?.(describeUnlisted(tag, tags));
  return null;
}

/**
 * The remote to ask about reviews. The one pushed to may be the upstream of a fork, which has them, or a mirror or a
 * deploy target on another host, which has none and must not be sent the token.
 */
async function forgeRemote({ root, remote }: Push): Promise<string> {
  const defaultName = await defaultRemote(root);
  const isConfigured = (await runGit(root, ["config", "invariants.remote"])).status === 0;
  if (defaultName === null || isConfigured) return defaultName ?? remote;
  const [pushed, known] = await Promise.all([addressOf(root, remote), addressOf(root, defaultName)]);
  const isSameHost = pushed.origin !== null && pushed.origin === known.origin;
  const isSameRepository =
    !(await listRemotes(root)).includes(remote) && pushed.segments.join() === known.segments.join();
  return isSameHost && !isSameRepository ? remote : defaultName;
}

/** Adds a line for each release to the clone's log of bypasses, and returns the log's path. */
export async function logBypass({ root, url }: Push, releases: readonly PushedRelease[]): Promise<string> {
  const file = join(await commonFolder(root), "invariants", "bypass.log");
  const who = (await runGit(root, ["config", "user.email"])).stdout.toString().trim() || "-";
  const lines = releases.map(({ tag, commit, object }) =>
    [new Date().toISOString(), tag, commit ?? object, redact(url, process.env), who].join("\t"),
  );
  try {
    mkdirSync(dirname(file), { recursive: true });
    appendFileSync(file, `${lines.join("\n")}\n`);
  } catch (error) {
    throw new UserError(`Cannot record the bypass in ${file}: ${describeFileError(error)}.`, { cause: error });
  }
  return file;
}
