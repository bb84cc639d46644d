// Commit statuses, check runs and pipelines. Pass `statusRoutes[kind]` as `routes`, or to `addRoutes`.
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { giteaTime, giteaUser } from "./gitea.js";
import { githubUser, hasCommit } from "./github.js";
import { gitlabUser } from "./gitlab.js";
import type { User } from "./model.js";
import type { HostedRepo } from "./repo.js";
import { type Answer, type Call, found, paged, Refusal, type Routes, utc } from "./route.js";

export interface StoredStatus {
  id: number;
  commit: string;
  name: string;
  /** In the forge's own word. */
  state: string;
  description: string | null;
  url: string | null;
  user: User;
  at: number;
  /** A check run on GitHub, a job on GitLab. Gitea's jobs are plain statuses. */
  isJob?: boolean;
  mayFail?: boolean;
  log?: string;
  /** GitHub: the check suite. */
  suite?: number;
}

const STORED = new WeakMap<HostedRepo, StoredStatus[]>();

/** Every status ever posted to a repository, oldest first. */
export function statusesOf(repo: HostedRepo): StoredStatus[] {
  const statuses = STORED.get(repo) ?? [];
  STORED.set(repo, statuses);
  return statuses;
}

/** What CI does. `failure` is spelled as the forge spells it. */
export function setStatus(
  repo: HostedRepo,
  commit: string,
  name: string,
  state: "pending" | "success" | "failure" | (string & {}),
  more: Partial<StoredStatus> = {},
): StoredStatus {
  const { forge } = repo;
  const word = forge.kind === "gitlab" && state === "failure" ? "failed" : state;
  const plain = { description: more.isJob ? null : `${name}: ${state}`, url: null, user: forge.user("ci") };
  const status = { id: forge.nextId(), commit, name, state: word, at: forge.clock.advance(), ...plain, ...more };
  statusesOf(repo).push(status);
  return status;
}

/** The latest status of each name on a commit. */
export function latestStatuses(repo: HostedRepo, commit: string): StoredStatus[] {
  const own = statusesOf(repo).filter((status) => status.commit === commit);
  return [...new Map(own.map((status) => [`${status.isJob} ${status.suite} ${status.name}`, status])).values()];
}

function post({ repo, params, body, user }: Call, states: string[], refusal: number): StoredStatus {
  const sent = body as Record<string, string | undefined>;
  const { sha = "" } = params;
  const { state = "", description = null, target_url: url = null } = sent;
  if (!hasCommit(repo, sha)) throw new Refusal(repo.forge.kind === "github" ? 422 : 404, "No commit found");
  if (!states.includes(state)) throw new Refusal(refusal, "state does not have a valid value");
  const name = sent.name ?? sent.context ?? "default";
  const most = { gitea: Number.POSITIVE_INFINITY, github: 140, gitlab: 255 }[repo.forge.kind];
  if ((description ?? "").length > most) throw new Refusal(refusal, `description is too long (maximum is ${most})`);
  const before = latestStatuses(repo, sha).find((status) => status.name === name && !status.isJob)?.state;
  if (
    repo.forge.kind === "gitlab" &&
    ["pending", "running"].includes(state) &&
    [state, "running"].includes(before ?? "")
  ) {
    throw new Refusal(400, `Cannot transition status from :${before}`);
  }
  return setStatus(repo, sha, name, state, { description, url, user });
}

const overall = (statuses: StoredStatus[]) => {
  if (statuses.some(({ state }) => ["failure", "failed", "error", "warning"].includes(state))) return "failure";
  return statuses.length > 0 && statuses.every(({ state }) => ["success", "skipped"].includes(state))
    ? "success"
    : "pending";
};
const shared = ({ id, name, description, url }: StoredStatus) => ({ id, context: name, description, target_url: url });
const giteaStatus = (status: StoredStatus) => ({
  ...shared(status),
  status: status.state,
  creator: giteaUser(status.user),
  created_at: giteaTime(status.at),
});
const githubStatus = (status: StoredStatus) => ({ ...shared(status), state: status.state, created_at: utc(status.at) });
const githubCheckRun = ({ id, name, state, suite = 1, description, url }: StoredStatus) => ({
  id,
  name,
  status: state === "pending" ? "in_progress" : "completed",
  conclusion: state === "pending" ? null : state,
  html_url: url,
  output: { title: null, summary: description },
  check_suite: { id: suite },
});
const gitlabStatus = ({ id, commit, name, state, description, url, user, at, mayFail = false }: StoredStatus) => ({
  id,
  sha: commit,
  name,
  status: state,
  description,
  target_url: url,
  allow_failure: mayFail,
  author: gitlabUser(user),
  created_at: utc(at),
});

const latest = ({ repo, params }: Call) => latestStatuses(repo, params.sha ?? "");
const history = ({ repo, params }: Call) => statusesOf(repo).filter(({ commit }) => commit === params.sha);
const wrapped = (page: Answer, field: string, more: object): Answer => ({
  ...page,
  body: { ...more, [field]: page.body },
});

/** One for each commit. External statuses join it, and sway its state. */
function pipelinesOf(repo: HostedRepo, commits: string[]) {
  return commits.flatMap((sha, index) => {
    const statuses = latestStatuses(repo, sha);
    const status = { failure: "failed", success: "success", pending: "running" }[
      overall(statuses.filter(({ mayFail }) => !mayFail))
    ];
    const source = statuses.some(({ isJob }) => isJob) ? "push" : "external";
    return statuses.length > 0 ? [{ id: index + 1, sha, ref: "topic", status, source }] : [];
  });
}

const REPO = "/repos/{owner}/{repo}";
const PROJECT = "/projects/{project}";

export const statusRoutes: Record<ForgeKind, Routes> = {
  gitea: {
    [`POST ${REPO}/statuses/{sha}`]: (call) => ({
      status: 201,
      body: giteaStatus(post(call, ["pending", "success", "error", "failure", "warning", "skipped"], 422)),
    }),
    [`GET ${REPO}/commits/{sha}/statuses`]: (call) =>
      paged(call, call.query.get("sort") === "highestindex" ? history(call) : history(call).reverse(), giteaStatus),
    // The overall state and the total cover only the page.
    [`GET ${REPO}/commits/{sha}/status`]: (call) => {
      const page = paged(call, latest(call), (status) => status).body as StoredStatus[];
      return { body: { state: overall(page), total_count: page.length, statuses: page.map(giteaStatus) } };
    },
  },
  github: {
    [`POST ${REPO}/statuses/{sha}`]: (call) => {
      const status = post(call, ["pending", "success", "error", "failure"], 422);
      return { status: 201, body: { ...githubStatus(status), creator: githubUser(status.user) } };
    },
    [`GET ${REPO}/commits/{sha}/status`]: (call) => {
      const all = latest(call).filter(({ isJob }) => !isJob);
      return wrapped(paged(call, all, githubStatus), "statuses", { state: overall(all), total_count: all.length });
    },
    [`GET ${REPO}/commits/{sha}/check-runs`]: (call) => {
      const all = latest(call).filter(({ isJob }) => isJob);
      return wrapped(paged(call, all, githubCheckRun), "check_runs", { total_count: all.length });
    },
  },
  gitlab: {
    [`POST ${PROJECT}/statuses/{sha}`]: (call) => ({
      status: 201,
      body: gitlabStatus(post(call, ["pending", "running", "success", "failed", "canceled", "skipped"], 400)),
    }),
    [`GET ${PROJECT}/repository/commits/{sha}/statuses`]: (call) => paged(call, latest(call), gitlabStatus),
    [`GET ${PROJECT}/merge_requests/{number}/pipelines`]: (call) => {
      const heads = call.pull.pushes.map(({ head }) => head);
      return paged(call, pipelinesOf(call.repo, heads).reverse(), (pipeline) => pipeline);
    },
    [`GET ${PROJECT}/jobs/{job}/trace`]: ({ repo, params }) => ({
      headers: { "content-type": "text/plain" },
      text: found(statusesOf(repo).find(({ id }) => String(id) === params.job)?.log),
    }),
  },
};
