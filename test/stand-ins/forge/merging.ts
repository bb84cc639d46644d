// Opening, editing and merging pull requests, and reading branches and files.
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { giteaPull } from "./gitea.js";
import { githubPull, STACKS } from "./github.js";
import { gitlabMergeRequest } from "./gitlab.js";
import type { MergeStyle, StoredPull } from "./model.js";
import { protectionBlock } from "./protection.js";
import { type Call, found, Refusal, type Routes } from "./route.js";

type Body = Record<string, string | undefined>;

/** The descriptions of pull requests. */
export const DESCRIPTIONS = new WeakMap<StoredPull, string>();

/** Like a real forge, it merges whatever the head is unless the caller names one. */
function merge(call: Call, expected: string | undefined, style: MergeStyle, deletesBranch: unknown): string {
  const { repo, pull, forge } = call;
  const refusal = (reason: string) => new Refusal(405, forge.kind === "gitlab" ? "405 Method Not Allowed" : reason);
  if (pull.state !== "open" || pull.isDraft) throw refusal("Pull Request is not mergeable");
  if (expected && expected !== pull.head) throw new Refusal(409, "Head branch was modified");
  const block = protectionBlock(call);
  if (block) throw refusal(block);
  try {
    const tip = repo.merge(pull, style);
    if (!deletesBranch && !pull.isFromFork) repo.bare.setRef(`refs/heads/${pull.branch}`, pull.head);
    return tip;
  } catch {
    throw refusal("Pull Request has merge conflicts");
  }
}

function open({ repo, user, forge }: Call, { title, head: branch = "", base, body = "" }: Body): StoredPull {
  found(repo.bare.tip(branch));
  if (repo.pulls.some((pull) => pull.state === "open" && pull.branch === branch)) {
    throw new Refusal(forge.kind === "github" ? 422 : 409, "A pull request already exists for this branch");
  }
  const pull = repo.openPull({ title, branch, base, author: user.login });
  DESCRIPTIONS.set(pull, body);
  return pull;
}

function edit({ repo, pull }: Call, { title = pull.title, body }: Body): StoredPull {
  if (body !== undefined) DESCRIPTIONS.set(pull, body);
  pull.title = title;
  repo.touch(pull);
  return pull;
}

function file({ repo, params, query }: Call) {
  const blob = repo.bare.git("ls-tree", "--object-only", query.get("ref") ?? "main", "--", params.path ?? "");
  const text = repo.bare.git("cat-file", "blob", found(blob || null));
  return { body: { encoding: "base64", content: Buffer.from(text).toString("base64") } };
}

const REPO = "/repos/{owner}/{repo}";
const PROJECT = "/projects/{project}";
const gitlabFields = ({ body }: Call): Body => {
  const { title, source_branch, target_branch, description } = body as Body;
  return { title, head: source_branch, base: target_branch, body: description };
};

export const mergeRoutes: Record<ForgeKind, Routes> = {
  gitea: {
    [`POST ${REPO}/pulls`]: (call) => ({ status: 201, body: giteaPull(call.repo, open(call, call.body as Body)) }),
    [`PATCH ${REPO}/pulls/{number}`]: (call) => ({
      status: 201,
      body: giteaPull(call.repo, edit(call, call.body as Body)),
    }),
    // Success is an empty 200.
    [`POST ${REPO}/pulls/{number}/merge`]: (call) => {
      const { Do, head_commit_id, delete_branch_after_merge } = call.body as Body;
      if (!Do) throw new Refusal(422, "[Do]: Required");
      merge(call, head_commit_id, Do.replace("-only", "") as MergeStyle, delete_branch_after_merge);
      return { text: "" };
    },
    [`GET ${REPO}/contents/{path}`]: file,
  },
  github: {
    [`POST ${REPO}/pulls`]: (call) => ({ status: 201, body: githubPull(call, open(call, call.body as Body)) }),
    [`PATCH ${REPO}/pulls/{number}`]: (call) => ({ body: githubPull(call, edit(call, call.body as Body)) }),
    [`GET ${REPO}/pulls/{number}`]: (call) => {
      const shown = githubPull(call, call.pull);
      const repo = { id: call.pull.isFromFork ? 1 : call.repo.id };
      return { body: { ...shown, head: { ...shown.head, repo }, merged: call.pull.state === "merged" } };
    },
    [`PUT ${REPO}/pulls/{number}/merge`]: (call) => {
      const { sha, merge_method = "merge" } = call.body as Body;
      if (STACKS.get(call.repo)?.includes(call.pull)) throw new Refusal(405, "A stack needs the asynchronous merge");
      return { body: { sha: merge(call, sha, merge_method as MergeStyle, false), merged: true, message: "Merged" } };
    },
    [`DELETE ${REPO}/git/refs/{ref}`]: ({ repo, params }) => {
      repo.bare.setRef(`refs/${params.ref}`, null);
      return { status: 204 };
    },
    [`GET ${REPO}/contents/{path}`]: file,
  },
  gitlab: {
    [`POST ${PROJECT}/merge_requests`]: (call) => ({
      status: 201,
      body: gitlabMergeRequest(call.repo, open(call, gitlabFields(call))),
    }),
    [`PUT ${PROJECT}/merge_requests/{number}/merge`]: (call) => {
      const { sha, squash, should_remove_source_branch } = call.body as Body;
      merge(call, sha, squash ? "squash" : "merge", should_remove_source_branch);
      return { body: gitlabMergeRequest(call.repo, call.pull) };
    },
    [`GET ${PROJECT}/repository/files/{path}`]: file,
  },
};

/** GitLab edits the labels through the same route, so a test that needs both has to choose. */
export const gitlabEditRoutes: Routes = {
  [`PUT ${PROJECT}/merge_requests/{number}`]: (call) => ({
    body: gitlabMergeRequest(call.repo, edit(call, gitlabFields(call))),
  }),
};
