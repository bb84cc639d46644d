// What GitHub shows a fine-grained token on a private repository: no check runs, and perhaps the runs of Actions.
import { githubPull } from "./github.js";
import { type Call, Refusal, type Routes } from "./route.js";
import { latestStatuses, type StoredStatus, statusesOf } from "./statuses.js";

/** The check suite of every App other than Actions. */
export const OTHER_APP_SUITE = 99;

const refuse = () => {
  throw new Refusal(403, "Resource not accessible by personal access token");
};
const progress = (state: string) =>
  state === "pending" ? { status: "in_progress", conclusion: null } : { status: "completed", conclusion: state };
const actionsJobs = ({ repo }: Call, commit: unknown): StoredStatus[] =>
  latestStatuses(repo, String(commit)).filter(({ isJob, suite }) => isJob && suite !== OTHER_APP_SUITE);

/** One workflow runs on each commit. `isBlocked` stands for any unmet protection, which hides the state of the checks. */
export function fineGrainedToken({ readsActions = true, isBlocked = false } = {}): Routes {
  const REPO = "GET /repos/{owner}/{repo}";
  return {
    [`${REPO}/commits/{sha}/check-runs`]: refuse,
    [`${REPO}/actions/runs`]: (call) => {
      if (!readsActions) refuse();
      const jobs = actionsJobs(call, call.query.get("head_sha"));
      const state = ["pending", "failure", "success"].find((one) => jobs.some((job) => job.state === one));
      const run = { id: jobs[0]?.id, name: "CI", workflow_id: 1, check_suite_id: 1, event: "pull_request" };
      return { body: { workflow_runs: state ? [{ ...run, ...progress(state) }] : [] } };
    },
    [`${REPO}/actions/runs/{run}/jobs`]: (call) => {
      const commit = statusesOf(call.repo).find(({ id }) => String(id) === call.params.run)?.commit;
      return {
        body: { jobs: actionsJobs(call, commit).map(({ id, name, state }) => ({ id, name, ...progress(state) })) },
      };
    },
    [`${REPO}/pulls/{number}`]: (call) => {
      const isClean = latestStatuses(call.repo, call.pull.head).every(({ state }) => state === "success");
      const mergeable_state = isBlocked ? "blocked" : isClean ? "clean" : "unstable";
      return { body: { ...githubPull(call, call.pull), merged: call.pull.state === "merged", mergeable_state } };
    },
  };
}
