import { setTimeout as sleep } from "node:timers/promises";
import { shortId } from "../../adapters/forges/approval.js";
import type { Pull } from "../../adapters/forges/forge.js";
import { UserError } from "../../util/errors.js";
import { git, runGit } from "../../util/git/git.js";
import { type Clone, fetchBranch, fetchCommit, remoteTip } from "../merge/clone.js";
import type { FixContext } from "./attempt.js";
import type { FixCheck } from "./check-fix.js";
import { descriptionFor, subjectFor, trailerFor } from "./messages.js";
import type { FixRun } from "./record.js";

const PUSH_TIMEOUT_MS = 600_000;
/** With pauses that double, this gives a forge about a minute to notice a push. */
const MOST_LOOKS = 8;

type Target = Pick<FixRun, "start" | "base" | "branch" | "remote_branch">;

/** Refuses what would publish more than the fix, or overwrite someone's work. Gives the remote branch's tip. */
export async function requirePublishable(clone: Clone, run: Target): Promise<string | null> {
  const { root, remote } = clone;
  const branch = run.remote_branch ?? run.branch;
  if (branch === run.base) throw new UserError(`--branch ${branch} is the base itself. Choose another name.`);
  const base = await fetchBranch(clone, run.base);
  const isInBase = async (commit: string) =>
    (await runGit(root, ["merge-base", "--is-ancestor", commit, base])).status === 0;
  if (!(await isInBase(run.start))) {
    throw new UserError(
      `${shortId(run.start)} is not on ${run.base} of ${remote}, so the pull request would hold more than the fix. Push it first, or give --base.`,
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
    `${branch} on ${remote} holds work that \`invariants fix\` did not make. Delete it, or give another --branch.`,
  );
}

/** Pushes the run's commit, and opens or updates its pull request. Doing it again changes nothing more. */
export async function publishFix(bench: FixContext, clone: Clone, judged: FixCheck): Promise<number> {
  const { run, journal, start, options } = bench;
  const { root, remote, forge } = clone;
  const { work, base, remote_branch: branch = run.branch } = run;
  const known = run.pull && (await forge.pull(run.pull.number));
  // Whoever merged or closed it has had the last word, which the wait will tell.
  if (known && known.state !== "open") return known.number;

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
    journal.note("push", `Pushed ${shortId(work)} to ${branch} on ${remote}.`);
  }

  const proposal = { branch, base, title: subjectFor(run.ids), body: descriptionFor(start, judged) };
  // A fork's branch may have the same name, so the head must be one that this branch has had.
  const isOurs = (pull: Pull) => pull.headBranch === branch && pull.base === base && [before, work].includes(pull.head);
  const open = known ?? (await forge.openPulls()).find(isOurs);
  if (open && !known) await forge.updatePull(open.number, proposal);
  const { number, url } = open ?? (await forge.createPull(proposal));
  if (!known) journal.note("pull", `${open ? "Updated" : "Opened"} #${number}: ${url}`, { pull: { number, url } });

  // Until the forge has noticed the push, it shows the head before it, and that head's CI.
  for (let looks = 0; looks < MOST_LOOKS; looks++) {
    const { head } = await forge.pull(number);
    if (head === work || (head !== null && head !== before)) return number;
    await sleep((options.retryDelayMs ?? 250) * 2 ** looks, null, { signal: options.signal });
  }
  throw new UserError(`The forge does not show ${shortId(work)} as the head of #${number} yet.`);
}
