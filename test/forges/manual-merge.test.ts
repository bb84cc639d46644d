// Pull requests that were merged with git. The forge dates such a merge by when it learnt of it.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { policyFile } from "../gate/audit/audited-repo.js";
import { Project } from "./project.js";

const POLICY = policyFile({ forge: "gitea", reviewers: ["lead"] });
const WAYS = {
  "fast-forward": ["--ff-only"],
  merge: ["--no-ff", "--no-commit"],
  squash: ["--squash"],
};

async function openPull(project: Project, branch: string): Promise<number> {
  project.updateMain();
  project.branch(branch, [{ [branch]: "1" }, { [branch]: "2" }]);
  return project.open(branch);
}

/** Merges with git, and waits until the forge has recorded the push. */
async function pushMerge(project: Project, branch: string, way: keyof typeof WAYS): Promise<string> {
  const { local } = project;
  project.updateMain();
  local.git("merge", "--quiet", ...WAYS[way], branch);
  if (way !== "fast-forward") local.git("commit", "--quiet", "-m", `Merge ${branch}`);
  local.git("push", "--quiet", "origin", "main");
  const push = { ref_name: "refs/heads/main", content: expect.stringContaining(local.head()) };
  await expect.poll(() => project.api("dev", "GET /activities/feeds")).toContainEqual(expect.objectContaining(push));
  return local.head();
}

async function markMerged(project: Project, number: number, commit: string): Promise<void> {
  // Gitea 1.26 renamed the field.
  const body = { Do: "manually-merged", MergeCommitID: commit, merge_commit_id: commit };
  await project.api("dev", `POST /pulls/${number}/merge`, body);
}

test.each(["detected", "marked"])("an approved pull request passes when its manual merge is %s", async (how) => {
  const project = await Project.create(POLICY, {
    allow_manual_merge: true,
    autodetect_manual_merge: how === "detected",
  });
  const ways =
    how === "detected" ? (["fast-forward", "merge"] as const) : (["fast-forward", "merge", "squash"] as const);
  for (const way of ways) {
    const number = await openPull(project, way);
    await project.approve(number, "lead");
    const commit = await pushMerge(project, way, way);
    if (how === "marked") {
      const head = project.local.git("rev-parse", way);
      if (way !== "squash") await expect.poll(() => project.pull(number)).toMatchObject({ merge_base: head });
      await markMerged(project, number, commit);
    }
    await expect.poll(() => project.pull(number)).toMatchObject({ merged: true });
  }
  const pulls = ways.map((_, index) => `#${index + 1} approved`);
  expect(await project.audit()).toMatchObject({ outcome: "pass", pulls, direct: [] });
});

test("an approval between the push and the marking does not count", async () => {
  const project = await Project.create(POLICY, { allow_manual_merge: true });
  for (const way of ["fast-forward", "merge", "squash"] as const) {
    const number = await openPull(project, way);
    const draft =
      way === "merge" &&
      (await project.api<{ id: number }>("lead", `POST /pulls/${number}/reviews`, { body: "Draft" }));
    const commit = await pushMerge(project, way, way);
    // The forge keeps whole seconds.
    await sleep(1100);
    if (draft)
      await project.api("lead", `POST /pulls/${number}/reviews/${draft.id}`, { event: "APPROVED", body: "Fine" });
    else await project.approve(number, "lead");
    await markMerged(project, number, commit);
  }
  expect(await project.audit()).toMatchObject({
    outcome: "fail",
    reasons: Array(3).fill("lead approved only after the merge"),
  });
});

test("an unrelated commit that is marked as the merge is blocked", async () => {
  const project = await Project.create(POLICY, { allow_manual_merge: true });
  await project.approve(await openPull(project, "honest"), "lead");
  project.branch("other", [{ other: "x" }]);
  await markMerged(project, 1, await pushMerge(project, "other", "squash"));
  expect(await project.audit()).toMatchObject({
    outcome: "fail",
    reasons: [expect.stringContaining("is not what merging")],
  });
});
