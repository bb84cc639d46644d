// Stand-ins for the CI services: they read a workflow, give it the variables that the service would, and run its shell.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { parse } from "yaml";
import { actionsWorkflow } from "../../../src/authoring/init/ci/actions.js";
import { gitlabJobs } from "../../../src/authoring/init/ci/gitlab.js";
import { BIN, start } from "../../support/cli.js";
import { type Repo, scratchFolder, writeFiles } from "../../support/repo.js";

export interface Job {
  /** Has the base on `main`. */
  upstream: Repo;
  /** Has the change at HEAD. It is another repository for a fork. */
  head: Repo;
  isPull: boolean;
  /** GitHub: the change is a merge group. GitLab: it is tested in its branch's pipeline. */
  isWithoutPullEvent?: boolean;
  source: string;
  /** The project's secrets and variables. They are offered to a fork too, as a lax setting would. */
  secrets: Record<string, string>;
}

export interface Outcome {
  code: number | null;
  log: string;
  usesCache: boolean;
}

type Variables = Record<string, string>;

/** A package whose `invariants` is the built one, so that npm installs it with no network. */
export function packTool(): string {
  const folder = scratchFolder();
  writeFiles(folder, {
    "package/package.json": JSON.stringify({
      name: "invariant-gate",
      version: "1.0.0",
      bin: { invariants: "bin.mjs" },
    }),
    "package/bin.mjs": `#!/usr/bin/env node\nawait import(${JSON.stringify(BIN)});\n`,
  });
  execFileSync("tar", ["czf", "tool.tgz", "package"], { cwd: folder });
  return join(folder, "tool.tgz");
}

function checkOut(cwd: string, { head }: Job, origin: Repo): void {
  const git = (...args: string[]) => execFileSync("git", args, { cwd, stdio: "pipe" });
  git("clone", "--quiet", "--no-checkout", origin.root, ".");
  git("fetch", "--quiet", head.root, "HEAD");
  git("checkout", "--quiet", "--detach", "FETCH_HEAD");
}

async function shell(script: string, cwd: string, env: Variables) {
  const offline = { npm_config_offline: "true", npm_config_update_notifier: "false" };
  const { code, stdout, stderr } = await start("sh", ["-ec", script], { cwd, env: { ...offline, ...env } }).done;
  return { code, log: stdout + stderr };
}

export async function runActions(forge: "github" | "gitea", job: Job): Promise<Outcome> {
  const workflow = parse(actionsWorkflow(`${forge}-actions`, { source: job.source, branch: "main" }));
  const [cwd, temp] = [scratchFolder(), scratchFolder()];
  const pull_request = { base: { ref: "main" }, head: { repo: { full_name: job.head.root } } };
  const event = job.isWithoutPullEvent ? "merge_group" : job.isPull ? "pull_request" : "push";
  const github = {
    repository: job.upstream.root,
    event_name: event,
    event: { [event]: event === "merge_group" ? { base_ref: "refs/heads/main" } : pull_request },
  };
  const env: Variables = { ...workflow.env, GITHUB_PATH: join(temp, "path") };
  // The expressions that we use mean the same in JavaScript.
  const evaluate = (expression: string) =>
    runInNewContext(expression.replaceAll(".", "?."), {
      github,
      env,
      vars: job.secrets,
      secrets: job.secrets,
      runner: { temp },
      always: () => true,
    });
  const filled = (table: Variables = {}) =>
    Object.fromEntries(
      Object.entries(table).map(([name, text]) => [
        name,
        text.replace(/\$\{\{(.*?)\}\}/g, (_, inner) => evaluate(inner) ?? ""),
      ]),
    );
  Object.assign(env, filled(workflow.jobs.invariants.env));

  const outcome: Outcome = { code: 0, log: "", usesCache: false };
  for (const step of workflow.jobs.invariants.steps) {
    if (step.if && !evaluate(step.if)) continue;
    if (step.uses?.startsWith("actions/cache")) outcome.usesCache = true;
    if (step.uses?.startsWith("actions/checkout")) checkOut(cwd, job, job.upstream);
    if (!step.run || outcome.code !== 0) continue;
    Object.assign(outcome, await shell(step.run, cwd, { ...env, ...filled(step.env) }));
    if (outcome.code === 0) env.PATH = `${readFileSync(join(temp, "path"), "utf8").trim()}:${process.env.PATH}`;
  }
  return outcome;
}

export async function runGitlab(job: Job): Promise<Outcome> {
  const settings = { source: job.source, branch: "main", usesBranchPipelines: job.isWithoutPullEvent };
  const { ".invariants": template, ...jobs } = parse(gitlabJobs(settings));
  // Git finds a local repository under its name with .git added only if that exists, so the path names that folder.
  const pathOf = ({ root }: Repo) => `${root.slice(1)}/`;
  const env: Variables = {
    ...template.variables,
    ...job.secrets,
    CI_DEFAULT_BRANCH: "main",
    CI_PROJECT_PATH: pathOf(job.head),
    CI_REPOSITORY_URL: `file:///${pathOf(job.head)}.git`,
    ...(job.isPull && !job.isWithoutPullEvent
      ? {
          CI_MERGE_REQUEST_IID: "1",
          CI_MERGE_REQUEST_PROJECT_ID: job.upstream.root,
          CI_MERGE_REQUEST_SOURCE_PROJECT_ID: job.head.root,
          CI_MERGE_REQUEST_PROJECT_PATH: pathOf(job.upstream),
          CI_MERGE_REQUEST_TARGET_BRANCH_NAME: "main",
        }
      : { CI_COMMIT_BRANCH: job.isPull ? "change" : "main" }),
  };
  const holds = (rule: { if: string }) => runInNewContext(rule.if.replaceAll("$", "env."), { env });
  const [name = "", ...others] = Object.keys(jobs).filter((one) => jobs[one].rules.some(holds));
  if (others.length > 0) throw new Error("More than one job would run");
  const { before_script, script, cache } = { ...template, ...jobs[name] };
  const cwd = scratchFolder();
  checkOut(cwd, job, job.head);
  const run = await shell([...before_script, ...script].join("\n"), cwd, { ...env, CI_JOB_NAME: name });
  return { ...run, usesCache: "key" in cache };
}
