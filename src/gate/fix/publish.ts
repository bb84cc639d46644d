import { setTimeout as sleep } from "node:timers/promises";
import type { Pull } from "../../adapters/forges/forge.js";
import { UserError } from "../../util/errors.js";
import { git, runGit } from "../../util/git/git.js";
import { shortId } from "../../util/git/short-id.js";
import { type Clone, fetchBranch, fetchCommit, remoteTip } from "../merge/clone.js";
import type { FixContext } from "./attempt.js";
import type { FixCheck } from "./check-fix.js";
import { descriptionFor, subjectFor, trailerFor } from "./messages.js";
import type { FixRun } from "./record.js";

const PUSH_TIMEOUT_MS = 600_000;
/** With pauses that double, this gives a forge about a minute to notice a push. */
const MAX_POLLS = 8;

type Target = Pick<FixRun, "start" | "base" | "branch" | "remote_branch">;

/** Refuses to publish more than the fix, or to overwrite someone's work. Returns the remote branch's tip. */
export async function requirePublishable(clone: Clone, run: Target): Promise<string | null> {
  const { root, remote } = clone;
  const branch = run.remote_branch ?? run.branch;
  if (branch === run.base) throw new UserError(`--branch ${branch} is the base itself. Choose another name.`);
  const base = await fetchBranch(clone, run.base);
  const isInBase = async (commit: string) =>
    (await runGit(root, ["merge-base", "--is-ancestor", commit, base])).status === 0;
  if (!(await isInBase(run.start))) {
    throw new UserError(
      `${shortId(run.start)} is not on ${run.base} of ${remote}, so the pull request would hold more than the fix. Push it first, or pass --base.`,
    );
  }
  const tip = await remoteTip(clone, branch);
  if (tip === null) return null;
  await fetchCommit(clone, tip, `refs/heads/${branch}`);
  const [tree = "", parents = "", ...message] = (
    await git(root, ["log", "-1", "--no-show-signature", "--format=%T%n%P%n%B", tip])
  ).split("\n");
  if (message.includes(trailerFor(tree)) && (await isInBase(parents))) return tip;
  throw new UserError(
    `${branch} on ${remote} holds work that \`invariants fix\` did not make. Delete it, or pass another --branch.`,
  );
}

/** Pushes the run's commit, and opens or updates its pull request. Doing it again changes nothing more. */
export async function publishFix(fixContext: FixContext, clone: Clone, checked: FixCheck): Promise<number> {
  const { run, record, start, options } = fixContext;
  const { root, remote, forge } = clone;
  const { work, base, remote_branch: branch = run.branch } = run;
  const recordedPull = run.pull && (await forge.pull(run.pull.number));
  // A pull request that was merged or closed is left alone. The wait that follows reports its state.
  if (recordedPull && recordedPull.state !== "open") return recordedPull.number;

  const before = await requirePublishable(clone, run);
  if (before !== work) {
    const ref = `refs/heads/${branch}`;
    const flags = [
      "--quiet",
      "--no-follow-tags",
      "--recurse-submodules=no",
      `--force-with-lease=${ref}:${before ?? ""}`,
    ];
    await git(root, ["push", ...flags, "--", remote, `${work}:${ref}`], { timeoutMs: PUSH_TIMEOUT_MS });
    record.addStep("push", `Pushed ${shortId(work)} to ${branch} on ${remote}.`);
  }

  const proposal = { branch, base, title: subjectFor(run.ids), body: descriptionFor(start, checked, run) };
  // A fork's branch may have the same name, so the head must be one that this branch has had.
  const isOurs = (pull: Pull) => pull.headBranch === branch && pull.base === base && [before, work].includes(pull.head);
  const open = recordedPull ?? (await forge.openPulls()).find(isOurs);
  // A later attempt may delete or move other files than the description names.
  if (open && (!recordedPull || before !== work)) await forge.updatePull(open.number, proposal);
  const { number, url } = open ?? (await forge.createPull(proposal));
  if (!recordedPull)
    record.addStep("pull", `${open ? "Updated" : "Opened"} #${number}: ${url}`, { pull: { number, url } });

  // Until the forge has noticed the push, it shows the head before it, and that head's CI.
  for (let polls = 0; polls < MAX_POLLS; polls++) {
    const { head } = await forge.pull(number);
    if (head === work || (head !== null && head !== before)) return number;
    await sleep((options.retryDelayMs ?? 250) * 2 ** polls, null, { signal: options.signal });
  }
  throw new UserError(`The forge does not show ${shortId(work)} as the head of #${number} yet.`);
}
