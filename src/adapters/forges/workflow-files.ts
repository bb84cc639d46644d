// The CI files that `init` writes. `protect`, `doctor` and `merge` have to recognise them and their jobs.

/** It differs from the name of the review's status, because a forge lets a job stand in for a status of its name. */
export const JOB_NAME = "invariants check";
export const FORK_JOB_NAME = `${JOB_NAME} (fork)`;

export const ACTIONS_WORKFLOW = ".github/workflows/invariants.yml";
export const GITLAB_PIPELINE = ".gitlab-ci.yml";
export const GITLAB_INCLUDE = ".gitlab/invariants.yml";

/** With the names in workflows that release 0.1.0 wrote. */
const JOB_NAMES = [JOB_NAME, FORK_JOB_NAME, "invariants", "invariants-fork"];

/** Whether this is the job that checks the rules. Gitea puts the workflow and the event in its name. */
export function isRulesJob(name: string): boolean {
  return JOB_NAMES.includes(name) || /^Invariants \/ invariants \(\w+\)$/.test(name);
}

export function withoutComments(yaml: string): string {
  return yaml.replace(/(^|\s)#.*/g, "$1").replaceAll("\r", "");
}

const FOR_MERGE_REQUESTS =
  /==\s*\\?["']merge_request_event|if:\s*["']?\$CI_MERGE_REQUEST_I?ID["']?\s*$|\bmerge_requests\b/m;

/**
 * Whether a .gitlab-ci.yml starts a pipeline for every merge request by itself. In doubt it does not: a job of ours
 * would then start one, and GitLab would let that decide the merge in place of the branch's pipeline.
 */
export function hasMergeRequestPipelines(yaml: string): boolean {
  const text = withoutComments(yaml);
  if (text.includes("MergeRequest-Pipelines.gitlab-ci.yml")) return true;
  const sections = text.split(/^(?=[^\s-])/m).filter((section) => !section.startsWith("include:"));
  const rulesIn = (section: string) => section.split(/^\s*- /m).filter((rule) => FOR_MERGE_REQUESTS.test(rule));
  const workflow = sections.find((section) => section.startsWith("workflow:")) ?? "";
  const isUnconditional = (rule: string) => !/&&|\b(changes|exists):/.test(rule);
  const isNever = (rule: string) => /when:\s*["']?never/.test(rule);
  const decisive = rulesIn(workflow).find(isUnconditional);
  if (decisive) return !isNever(decisive);
  return sections.some(
    (section) =>
      !/\b(except|changes):/.test(section) && rulesIn(section).some((rule) => isUnconditional(rule) && !isNever(rule)),
  );
}
