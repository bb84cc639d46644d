import { randomUUID } from "node:crypto";
import { expect, inject, vi } from "vitest";
import type { AuditReport } from "../../src/gate/audit/report.js";
import { digest, policyFile } from "../gate/audit/audited-repo.js";
import { CODE, LAYERS } from "../gate/review/reviewed-repo.js";
import { invariants, type Run, start } from "../support/cli.js";
import { type Files, Repo } from "../support/repo.js";
import { specFile } from "../support/spec.js";
import { type Login, type Purpose, RIGHTS, request } from "./accounts.js";

export const site = inject("site");

/** As `expect.poll`, which cannot be used outside a test. */
export function eventually(assertion: () => unknown): Promise<unknown> {
  return vi.waitFor(assertion, { timeout: 120_000, interval: 500 });
}

export interface ApiPull {
  number: number;
  merged: boolean;
  mergeable: boolean;
  merge_base: string;
  head: { sha: string };
  base: { ref: string };
  labels: { name: string }[];
}

export interface ApiReview {
  id: number;
  state: string;
  commit_id: string;
  dismissed: boolean;
  body: string;
}

/** A private repository on the real forge, released once as 2026.1.0, and a developer's clone of it. */
export class Project {
  private constructor(
    readonly slug: string,
    readonly local: Repo,
  ) {}

  static async create(files: Files = {}, settings: object = {}): Promise<Project> {
    const name = `shop-${randomUUID().slice(0, 8)}`;
    await request(site, "founder", "POST orgs/acme/repos", { name, private: true, default_branch: "main" });
    const local = Repo.create({ ...CODE, ...specFile([LAYERS]), ...policyFile({ forge: "gitea" }), ...files });
    const project = new Project(`acme/${name}`, local);
    await project.api("founder", "PATCH", { has_pull_requests: true, ...settings });
    for (const [login, permission] of Object.entries(RIGHTS)) {
      await project.api("founder", `PUT /collaborators/${login}`, { permission });
    }
    local.git("remote", "add", "origin", `${project.url}.git`);
    project.signInAs("dev");
    local.git("tag", "2026.1.0");
    local.git("push", "--quiet", "--set-upstream", "origin", "main", "2026.1.0");
    await eventually(async () => expect(await project.api("dev", "GET")).toMatchObject({ empty: false }));
    return project;
  }

  get url(): string {
    return `${site.url}/${this.slug}`;
  }

  /** Whose credentials git uses in the clone. */
  signInAs(login: Login): void {
    const helper = `!f() { echo username=${login}; echo password=${site.people[login]}; }; f`;
    this.local.git("config", "credential.helper", helper);
  }

  /** `route` is a method, and perhaps a path under the repository's. */
  api<T>(login: Login, route: string, body?: object): Promise<T> {
    const [method, path = ""] = route.split(" ");
    return request<T>(site, login, `${method} repos/${this.slug}${path}`, body);
  }

  /** The product gets a token and nothing else: the address comes from the remote. */
  as(purpose: Purpose) {
    return { cwd: this.local.root, env: { GITEA_TOKEN: site.tokens[purpose] } };
  }

  run(purpose: Purpose, ...args: (string | number)[]): Promise<Run> {
    return invariants(args.map(String), this.as(purpose));
  }

  /** Runs a command that has to exit with this code, and gives all that it printed. */
  async exits(code: number, purpose: Purpose, ...args: (string | number)[]): Promise<string> {
    const run = await this.run(purpose, ...args);
    expect(run.code, `invariants ${args.join(" ")}\n${run.stdout}${run.stderr}`).toBe(code);
    return run.stdout + run.stderr;
  }

  /** As a developer, whose hook finds the audit's token. */
  push(...args: string[]): Promise<Run> {
    return start("git", ["push", "--quiet", "origin", ...args], this.as("audit")).done;
  }

  /** Commits on a new branch in the clone, and gives its head. */
  branch(name: string, commits: Files[], from = "origin/main"): string {
    this.local.git("switch", "--quiet", "--no-track", "--create", name, from);
    for (const [index, files] of commits.entries()) this.local.commit(files, `${name}, part ${index + 1}`);
    return this.local.head();
  }

  /** Pushes a branch, and opens a pull request for it. */
  async open(branch: string, { base = "main", author = "dev" as Login } = {}): Promise<number> {
    this.local.git("push", "--quiet", "origin", branch);
    return (await this.api<ApiPull>(author, "POST /pulls", { head: branch, base, title: `Change ${branch}` })).number;
  }

  /** Pushes one more commit to a pull request, and waits until the forge has moved its pull ref. */
  async addCommit(number: number, branch: string, files: Files): Promise<string> {
    this.local.git("switch", "--quiet", branch);
    const head = this.local.commit(files, "More");
    this.local.git("push", "--quiet", "origin", branch);
    await expect.poll(() => this.pullRef(number)).toBe(head);
    return head;
  }

  pullRef(number: number): string {
    return this.local.git("ls-remote", "origin", `refs/pull/${number}/head`).split("\t")[0] ?? "";
  }

  async labels(number: number): Promise<string[]> {
    return (await this.pull(number)).labels.map(({ name }) => name);
  }

  pull(number: number): Promise<ApiPull> {
    return this.api("dev", `GET /pulls/${number}`);
  }

  reviews(number: number): Promise<ApiReview[]> {
    return this.api("dev", `GET /pulls/${number}/reviews?page=1&limit=50`);
  }

  /** The state of each review, oldest first. */
  async verdicts(number: number): Promise<string[]> {
    return (await this.reviews(number)).map(({ state }) => state);
  }

  approve(number: number, login: Login): Promise<ApiReview> {
    return this.api(login, `POST /pulls/${number}/reviews`, { event: "APPROVED" });
  }

  /** As the merge button does, which is greyed out until the forge has looked for conflicts. */
  async pressMerge(number: number, more: object = {}): Promise<void> {
    await expect.poll(() => this.pull(number)).toMatchObject({ mergeable: true });
    await expect.poll(() => this.api("dev", `POST /pulls/${number}/merge`, { Do: "merge", ...more })).toBeNull();
  }

  /** Checks out what main is on the forge. */
  updateMain(): void {
    this.local.git("fetch", "--quiet", "--prune", "origin");
    this.local.git("switch", "--quiet", "--force-create", "main", "origin/main");
  }

  /** Audits main as a CI job does: git has no credentials, and the token belongs to someone who can only read. */
  async audit(purpose: Purpose = "audit") {
    this.updateMain();
    const { cwd, env } = this.as(purpose);
    const noHelper = { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: "credential.helper", GIT_CONFIG_VALUE_0: "" };
    const { stdout, stderr } = await invariants(["audit", "--format", "json"], { cwd, env: { ...env, ...noHelper } });
    expect(stdout, stderr).not.toBe("");
    const report: AuditReport = JSON.parse(stdout);
    return { ...digest(report), reasons: report.pulls.map(({ reason }) => reason) };
  }
}
