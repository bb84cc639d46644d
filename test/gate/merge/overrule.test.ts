import { expect, test } from "vitest";
import { openClone } from "../../../src/gate/merge/clone.js";
import { checkReadiness } from "../../../src/gate/merge/readiness.js";
import { setStatus } from "../../stand-ins/forge/statuses.js";
import { FIX, reviewedRepo, VIOLATION, WITH_MAINTAINER } from "../review/reviewed-repo.js";

test.each([
  ["github", "invariants"],
  ["gitlab", "invariants check"],
  ["gitea", "Invariants / invariants (pull_request)"],
] as const)("%s: a maintainer's overrule covers the job %s, and no other", async (kind, job) => {
  const { repo, server, open, review, local } = await reviewedRepo(kind, WITH_MAINTAINER);
  const clone = await openClone({ cwd: local.root, env: server.env("dev") }, "a test");
  const ciOf = async ({ number }: { number: number }) =>
    (await checkReadiness(clone, number)).conditions.find(({ name }) => name === "ci")?.state;
  const [rejected, clean] = [open(VIOLATION), open(FIX)];
  for (const pull of [rejected, clean]) {
    await review(pull);
    setStatus(repo, pull.head, job, "failure", { isJob: true });
    setStatus(repo, pull.head, "build", "success", { isJob: true });
    repo.approve(pull, "lead");
  }
  expect({ rejected: await ciOf(rejected), clean: await ciOf(clean) }).toEqual({ rejected: "met", clean: "failed" });
  setStatus(repo, rejected.head, "build", "failure", { isJob: true });
  expect(await ciOf(rejected)).toBe("failed");
});
