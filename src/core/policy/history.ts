// Finds the policy in a repository's history, so that deleting or rewriting the file does not switch the gate off.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { InvalidFileError } from "../../util/errors.js";
import { readBlobs } from "../../util/git/blobs.js";
import { git } from "../../util/git/git.js";
import { loadPolicy, policyInBlob } from "./load.js";
import { POLICY_PATH, type Policy } from "./policy.js";

/** The file as one commit left it. */
export interface PolicyVersion {
  commit: string;
  /** Null when it was deleted, or is not valid. */
  policy: Policy | null;
  problem: InvalidFileError | null;
  /** Whether the file is invalid and appears to set "tags", so that any tag could be a release. */
  maySetTags?: boolean;
}

export interface PolicyOrigin {
  /** The first valid policy. */
  first: Policy;
  /** The commit that added it. Null when it is not committed yet. */
  adoption: string | null;
  /** The tip of the default branch, when the policy was adopted there and not in the history of the audited commit. */
  trunk: string | null;
}

interface Adopted {
  first: Policy;
  adoption: string;
}

// A clone that was made with `git init`, as in CI, has no origin/HEAD.
const DEFAULT_BRANCH_NAMES = ["HEAD", "main", "master", "trunk", "develop"];

/** Reads each version of the policy once. */
export class PolicyHistory {
  readonly #parsed = new Map<string, Promise<Omit<PolicyVersion, "commit">>>();
  readonly #adoptions = new Map<string, Promise<Adopted | null>>();
  readonly #versions = new Map<string, Promise<PolicyVersion[]>>();

  constructor(readonly root: string) {}

  /** The commits that changed the file, among `tip` and its first parents, oldest first. */
  versionsOf(tip: string): Promise<PolicyVersion[]> {
    const versions = this.#versions.get(tip) ?? this.#list("--first-parent", [tip]);
    this.#versions.set(tip, versions);
    return versions;
  }

  async #list(traversal: "--first-parent" | "--full-history", tips: readonly string[]): Promise<PolicyVersion[]> {
    if (tips.length === 0) return [];
    const order = ["--topo-order", "--reverse"];
    const listing = await git(this.root, ["rev-list", traversal, ...order, ...tips, "--", POLICY_PATH]);
    return this.at(listing.split("\n").filter(Boolean));
  }

  /** What each of these commits holds. Equal files give the same `policy` object. */
  async at(commits: readonly string[]): Promise<PolicyVersion[]> {
    const blobs = await blobsAt(this.root, commits, POLICY_PATH);
    return Promise.all(
      commits.map(async (commit, index) => ({ commit, ...(await this.#parse(blobs[index], commit)) })),
    );
  }

  /** Every version that could apply to `tip`: its own, the default branch's, or the file on disk. Needs no forge. */
  async candidates(tip: string | null, remote: string | null): Promise<Omit<PolicyVersion, "commit">[]> {
    const tips = [...(tip ? [tip] : []), ...(await this.#trunks(remote, true))];
    const versions = await this.#list("--full-history", tips);
    return versions.length > 0 ? versions : [await this.onDisk()].filter(({ policy, problem }) => policy ?? problem);
  }

  /** Where the policy that applies to `tip` was adopted, or null when the repository has never had one. */
  async origin(tip: string, remote: string | null): Promise<PolicyOrigin | null> {
    const own = await this.#adoptionOf(tip);
    // A branch that was created before the adoption cannot escape the policy, or adopt one of its own.
    for (const trunk of await this.#trunks(remote, own === null)) {
      const onTrunk = await this.#adoptionOf(trunk);
      if (!onTrunk || onTrunk.adoption === own?.adoption) continue;
      const isShared = (await git(this.root, ["rev-list", "-1", onTrunk.adoption, `^${tip}`])) === "";
      if (!isShared) return { ...onTrunk, trunk };
    }
    if (own) return { ...own, trunk: null };
    const candidates = await this.candidates(tip, remote);
    const problem = candidates.findLast((version) => version.problem)?.problem;
    if (problem) throw problem;
    const first = candidates[0]?.policy;
    return first ? { first, adoption: null, trunk: null } : null;
  }

  #adoptionOf(tip: string): Promise<Adopted | null> {
    const adopted = this.#adoptions.get(tip) ?? this.#findAdoption(tip);
    this.#adoptions.set(tip, adopted);
    return adopted;
  }

  async #findAdoption(tip: string): Promise<Adopted | null> {
    const isValid = ({ policy }: PolicyVersion) => policy !== null;
    const version =
      (await this.versionsOf(tip)).find(isValid) ?? (await this.#list("--full-history", [tip])).find(isValid);
    if (!version?.policy) return null;
    // A merge with its parents swapped can hide the real adoption from the chain of first parents. An earlier tag that
    // holds a policy reveals it.
    const filters = [`--merged=${tip}`, `--no-contains=${version.commit}`];
    const listing = await git(this.root, ["for-each-ref", "--format=%(objectname)", ...filters, "refs/tags"]);
    const earlier = (await this.at(listing.split("\n").filter(Boolean))).find(isValid);
    return earlier ? this.#adoptionOf(earlier.commit) : { first: version.policy, adoption: version.commit };
  }

  async #trunks(remote: string | null, withHead: boolean): Promise<string[]> {
    const names = remote === null ? [] : DEFAULT_BRANCH_NAMES.map((name) => `refs/remotes/${remote}/${name}`);
    const input = ["HEAD", ...names].map((name) => `${name}^{commit}\n`).join("");
    const rows = (await git(this.root, ["cat-file", "--batch-check"], { input })).split("\n");
    const [head, ...tips] = rows.map((row) => /^(\w+) commit \d+$/.exec(row)?.[1]);
    return [tips.find(Boolean), withHead ? head : null].flatMap((commit) => commit ?? []);
  }

  onDisk(): Promise<Omit<PolicyVersion, "commit">> {
    const file = join(this.root, POLICY_PATH);
    return loadVersion(existsSync(file) ? loadPolicy(file) : null, () => readFile(file).catch(() => undefined));
  }

  #parse(blob: string | null | undefined, commit: string): Promise<Omit<PolicyVersion, "commit">> {
    const parsed =
      this.#parsed.get(blob ?? "") ??
      loadVersion(blob ? policyInBlob(this.root, blob, commit) : null, async () =>
        readBlobs(this.root, [blob ?? ""]).get(blob ?? ""),
      );
    this.#parsed.set(blob ?? "", parsed);
    return parsed;
  }
}

async function loadVersion(
  loading: Promise<Policy> | null,
  bytes: () => Promise<Buffer | undefined>,
): Promise<Omit<PolicyVersion, "commit">> {
  try {
    return { policy: await loading, problem: null };
  } catch (error) {
    if (!(error instanceof InvalidFileError)) throw error;
    const text = (await bytes())?.toString("latin1").replaceAll("\0", "") ?? "";
    return { policy: null, problem: error, maySetTags: /^[^#\w\n]*tags?\b/im.test(text) };
  }
}

/** The id of one file in each of many commits, or null where a commit lacks it. */
export async function blobsAt(root: string, commits: readonly string[], path: string): Promise<(string | null)[]> {
  if (commits.length === 0) return [];
  const input = commits.map((commit) => `${commit}:${path}\n`).join("");
  const rows = (await git(root, ["cat-file", "--batch-check"], { input })).split("\n");
  return rows.map((row) => /^(\w+) blob /.exec(row)?.[1] ?? null);
}
