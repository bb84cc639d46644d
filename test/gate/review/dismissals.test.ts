import { expect, test } from "vitest";
import { dismiss } from "../../stand-ins/forge/github.js";
import { watcher } from "../watch/support.js";
import { FIX, reviewedRepo } from "./reviewed-repo.js";

async function approvedPull() {
  const setup = await reviewedRepo("github");
  const pull = setup.open(FIX);
  const { once } = watcher(setup);
  await once();
  const isApprovedAfterDismissal = async (message?: string) => {
    for (const review of pull.reviews.slice(-1)) dismiss(setup.repo, pull, review, message);
    await once();
    return setup.forgeCountsApproval(pull);
  };
  return { ...setup, pull, isApprovedAfterDismissal };
}

test("an approval that GitHub dismissed for a new merge base is given again, but not for ever", async () => {
  const { isApprovedAfterDismissal: again } = await approvedPull();
  expect({ first: await again(), second: await again(), third: await again() }).toEqual({
    first: true,
    second: true,
    third: false,
  });
});

test("a person's dismissal stands, and REST tells the two apart as well", async () => {
  const { server, forge, pull, isApprovedAfterDismissal } = await approvedPull();
  await isApprovedAfterDismissal();
  expect(await isApprovedAfterDismissal("Let us talk first.")).toBe(false);
  server.intercept = ({ path }) => (path === "/graphql" ? { status: 404, body: {} } : undefined);
  const reviews = await forge.reviews(await forge.pull(pull.number));
  expect(reviews.map(({ wasDismissedByForge }) => wasDismissedByForge)).toEqual([true, undefined]);
});
