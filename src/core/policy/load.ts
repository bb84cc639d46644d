import validate from "#validators/gate";
import schema from "../../../schemas/gate.schema.json" with { type: "json" };
import { decodeUserFile, MIB, readUserFile } from "../../util/files.js";
import { readBlobs } from "../../util/git/blobs.js";
import { git } from "../../util/git/git.js";
import { shortId } from "../../util/git/short-id.js";
import type { SchemaProblem } from "../../util/parsing/schema-problems.js";
import { parseToml } from "../../util/parsing/toml.js";
import { count } from "../../util/text.js";
import { DEFAULT_TAGS, normaliseLogins, POLICY_PATH, type Policy, type Waiver } from "./policy.js";

export const POLICY_LIMIT = MIB;

interface WrittenPolicy {
  forge?: string;
  branch?: string | string[];
  reviewers: string[];
  maintainers?: string[];
  approvals?: number;
  tags?: string[];
  require_report?: boolean;
  baseline?: string;
  waiver?: Waiver[];
  release_files?: string[];
  accept_cherry_picks?: boolean;
  accept_branch_updates?: boolean;
}

/** Reads and validates a policy file. Rejects with an `InvalidFileError` that lists every problem. */
export async function loadPolicy(file: string): Promise<Policy> {
  return parsePolicy(readUserFile(file, POLICY_LIMIT), file);
}

/** The policy that a commit holds, or null when it holds none. */
export async function policyAt(root: string, commit: string): Promise<Policy | null> {
  const listing = await git(root, ["ls-tree", "--full-tree", commit, "--", POLICY_PATH]);
  const [, blob] = /^\d+ blob (\w+)\t/.exec(listing) ?? [];
  return blob ? policyInBlob(root, blob, commit) : null;
}

/** The policy in a blob. `commit` holds the blob, and is named in errors. */
export async function policyInBlob(root: string, blob: string, commit: string): Promise<Policy> {
  const file = `${shortId(commit)}:${POLICY_PATH}`;
  return parsePolicy(decodeUserFile(readBlobs(root, [blob]).get(blob) ?? Buffer.alloc(0), file, POLICY_LIMIT), file);
}

/** As `loadPolicy`, for decoded text. `file` is the name to give in errors. */
export async function parsePolicy(text: string, file = POLICY_PATH): Promise<Policy> {
  const written = await parseToml<WrittenPolicy>(text, file, { schema, validate, inspect });
  return {
    forge: written.forge,
    branches: [written.branch ?? []].flat().map((glob) => glob.replace(/^refs\/heads\//, "")),
    reviewers: normaliseLogins(written.reviewers),
    maintainers: normaliseLogins(written.maintainers ?? []),
    approvals: written.approvals ?? 1,
    tags: (written.tags ?? DEFAULT_TAGS).map((glob) => glob.replace(/^refs\/tags\//, "")),
    requireReport: written.require_report ?? false,
    baseline: written.baseline?.toLowerCase(),
    waivers: (written.waiver ?? []).map(({ commit, reason }) => ({ commit: commit.toLowerCase(), reason })),
    releaseFiles: written.release_files,
    acceptCherryPicks: written.accept_cherry_picks,
    acceptBranchUpdates: written.accept_branch_updates,
  };
}

function inspect({ reviewers, maintainers = [], approvals = 1, tags }: Record<string, unknown>): SchemaProblem[] {
  const problems: SchemaProblem[] = [];
  if (Array.isArray(tags) && tags.length > 0 && tags.every((glob) => String(glob).startsWith("!"))) {
    problems.push({
      place: ["tags"],
      message: `"tags" has only exclusions, so no tag is a release. Add a glob that does not start with "!".`,
    });
  }
  if (!Array.isArray(reviewers) || !Array.isArray(maintainers) || typeof approvals !== "number") return problems;
  const listed = normaliseLogins([...reviewers, ...maintainers].map(String)).length;
  if (listed === 0) {
    problems.push({ place: ["reviewers"], message: `"reviewers" is empty. Add the login whose approval counts.` });
  } else if (listed < approvals) {
    const message = `"approvals" is ${approvals}, but only ${count(listed, "login")} can approve. Lower it, or list more.`;
    problems.push({ place: ["approvals"], message });
  }
  return problems;
}
