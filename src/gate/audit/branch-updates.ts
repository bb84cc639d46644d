// "Update branch" gives a pull request a new head, with the same change on a newer base.
import type { Review } from "../../adapters/forges/forge.js";
import { parseRecord } from "../../adapters/forges/record.js";
import { mergeBases } from "../../util/git/changes.js";
import { git } from "../../util/git/git.js";
import { presentCommits } from "../../util/git/objects.js";
import { fetchCommits } from "../../util/git/remote.js";
import { createMerger } from "./git/merges.js";

/**
 * Marks people's approvals of an older head, where `head` has exactly the files of that one merged with a commit of the
 * base branch. `base` is the branch's tip. The bot's approvals are left alone, since it checks the new head.
 */
export async function markBranchUpdates(
  { root, remote }: { root: string; remote: string | null },
  reviews: readonly Review[],
  { head, base }: { head: string; base: string },
): Promise<Review[]> {
  const isCandidate = ({ state, commit, body }: Review) =>
    state === "approved" && commit !== head && !parseRecord(body);
  const approved = [...new Set(reviews.filter(isCandidate).flatMap(({ commit }) => commit ?? []))];
  const [fork, another] = approved.length > 0 ? await mergeBases(root, base, head) : [];
  if (!fork || another) return [...reviews];
  // A rebase leaves the approved commit on no branch.
  if (remote !== null) await fetchCommits({ root, remote }, approved, async () => new Map());
  const [tree, merger] = [await git(root, ["rev-parse", `${head}^{tree}`]), createMerger(root)];
  const same = new Set<string | null>();
  for (const commit of await presentCommits(root, approved)) {
    if ((await merger.merge(fork, commit)) !== tree) continue;
    // On an older base, the same files would also bring back whatever the base branch has reverted since.
    const unreviewed = await git(root, ["rev-list", "-1", `^${fork}`, ...(await mergeBases(root, base, commit))]);
    if (unreviewed === "") same.add(commit);
  }
  return reviews.map((review) =>
    isCandidate(review) && same.has(review.commit) ? { ...review, isSameChange: true } : review,
  );
}
