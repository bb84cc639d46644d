// What the product believes about the API, and the stand-in shares, where no story depends on it. The tests run in order.
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, test } from "vitest";
import { connectForge } from "../../src/adapters/forges/connect.js";
import type { Forge } from "../../src/adapters/forges/forge.js";
import { Project } from "./project.js";

const BRANCH = "release/1.0+é";
const MORE_THAN_A_PAGE = 55;

let project: Project;
let forge: Forge;
let head: string;

beforeAll(async () => {
  project = await Project.create();
  const { cwd, env } = project.as("review");
  forge = await connectForge(cwd, { env });
  project.local.git("tag", "--annotate", "--message", "Annotated", "v1");
  project.local.git("push", "--quiet", "origin", `main:refs/heads/${BRANCH}`, "v1");
  head = project.branch("topic", [{ "a.txt": "a" }]);
  await project.open("topic");
});

test("branches, files and tags are found by any name", async () => {
  const main = project.local.git("rev-parse", "main");
  await project.api("lead", "POST /branch_protections", {
    rule_name: "release/*",
    enable_status_check: true,
    status_check_contexts: ["ci/*"],
  });
  expect({
    tip: await forge.branches.tip(BRANCH),
    missingTip: await forge.branches.tip("release/none"),
    file: String(await forge.branches.readFile(BRANCH, "src/web/page.ts")),
    missingFile: await forge.branches.readFile(BRANCH, "none.txt"),
    required: await forge.ci.requiredChecks(BRANCH),
    tag: (await forge.tags()).get("v1"),
    pulls: await forge.pullsOf(main),
  }).toEqual({
    tip: main,
    missingTip: null,
    file: project.local.read("src/web/page.ts"),
    missingFile: null,
    required: ["ci/*"],
    tag: main,
    pulls: [],
  });
});

test("the listing that an idle watch reads shows every event but a status", async () => {
  const lastReview = async () => (await project.reviews(1)).at(-1)?.id;
  const events = {
    comment: () => project.api("dev", "POST /issues/1/comments", { body: "Hello" }),
    approval: () => project.approve(1, "lead"),
    dismissal: async () =>
      project.api("lead", `POST /pulls/1/reviews/${await lastReview()}/dismissals`, { message: "No" }),
    status: () => project.api("dev", `POST /statuses/${head}`, { context: "build", state: "success" }),
    draft: () => project.api("dev", "PATCH /pulls/1", { title: "WIP: Change" }),
  };
  const updatedAt = async () => (await forge.openPulls())[0]?.updatedAt;
  await expect.poll(() => project.pull(1)).toMatchObject({ mergeable: true });
  const unseen: string[] = [];
  for (const [name, happen] of Object.entries(events)) {
    const before = await updatedAt();
    // The forge keeps whole seconds.
    await sleep(1100);
    await happen();
    if ((await updatedAt()) === before) unseen.push(name);
  }
  const requestsBefore = forge.requestCount();
  const pulls = await forge.openPulls();
  expect({ unseen, pulls, requests: forge.requestCount() - requestsBefore }).toMatchObject({
    unseen: ["status"],
    pulls: [{ head, isDraft: true }],
    requests: 1,
  });
});

test("editing a review on its page leaves the text that the audit reads", async () => {
  await project.api("review-bot", "POST /pulls/1/reviews", { event: "COMMENT", body: "As written" });
  const timeline = await project.api<{ id: number; body: string }[]>("lead", "GET /issues/1/timeline?page=1&limit=50");
  const { id } = timeline.find(({ body }) => body === "As written") ?? {};
  await project.api("lead", `PATCH /issues/comments/${id}`, { body: "Edited" });
  expect((await forge.reviews(await forge.pull(1))).at(-1)).toMatchObject({ body: "As written" });
});

test("statuses, comments and a change of base are found beyond the first page", async () => {
  await project.api("dev", `POST /statuses/${head}`, { context: "oldest", state: "failure" });
  for (let index = 0; index < MORE_THAN_A_PAGE; index++) {
    await project.api("dev", `POST /statuses/${head}`, { context: `job-${index}`, state: "success" });
    await project.api("dev", "POST /issues/1/comments", { body: `Comment ${index}` });
  }
  await project.api("dev", "PATCH /pulls/1", { base: BRANCH });
  const pull = { ...(await forge.pull(1)), head };
  await forge.statuses.post(pull, { state: "success", description: "The newest" });
  const checks = await forge.ci.checks(head, 1);
  expect({
    failed: checks.filter(({ word }) => word === "failure").map(({ name }) => name),
    jobs: checks.filter(({ name }) => name.startsWith("job-")).length,
    own: await forge.statuses.list(head),
    comment: (await forge.comments(1)).at(-1)?.body,
    retargets: await forge.retargets?.(pull),
  }).toMatchObject({
    failed: ["oldest"],
    jobs: MORE_THAN_A_PAGE,
    own: [{ description: "The newest" }],
    comment: `Comment ${MORE_THAN_A_PAGE - 1}`,
    retargets: [{ from: "main", to: BRANCH }],
  });
});
