// From an unprotected repository to a release. Each test continues where the one before it ended.
import { beforeAll, expect, test } from "vitest";
import { FIX, VIOLATION } from "../gate/review/reviewed-repo.js";
import { Project, site } from "./project.js";

const canResolve = /^gitea version 1\.(2[6-9]|[3-9])/i.test(site.version);

let project: Project;
beforeAll(async () => {
  project = await Project.create();
});

const statusOf = async (commit: string) =>
  (await project.api<{ state: string }>("dev", `GET /commits/${commit}/status`)).state;
const threadsOf = (review: number) => project.api("dev", `GET /pulls/1/reviews/${review}/comments`);

test("doctor finds what is missing, and protect and the hook settle it", async () => {
  expect(await project.exits(1, "doctor", "doctor")).toMatch(/main is not protected.*hook install/s);
  expect(await project.exits(2, "merge", "protect", "apply")).toContain("needs a token of the repository's admin");
  await project.exits(1, "protect", "protect", "show", "--check");

  await project.exits(0, "protect", "protect", "apply");
  await project.exits(0, "protect", "protect", "show", "--check");
  await project.exits(0, "audit", "hook", "install");
  expect(await project.exits(0, "doctor", "doctor")).toMatch(/review-bot can approve.*protected as the policy/s);
  expect(await project.exits(0, "review", "doctor")).toMatch(/review-bot, with write access. Its approval counts/);
});

test("the forge then refuses a direct push", async () => {
  project.branch("direct", [{ "a.txt": "a" }]);
  expect(await project.push("direct:main")).toMatchObject({ code: 1, stderr: expect.stringContaining("protected") });
});

test("a violation gets one request for changes, and nobody can merge it", async () => {
  const head = project.branch("cart", [VIOLATION]);
  await project.open("cart");
  expect(await project.exits(0, "review", "queue")).toContain("not reviewed");
  await project.exits(1, "review", "review", 1);
  await project.exits(1, "review", "review", 1);

  const reviews = await project.reviews(1);
  expect(reviews).toMatchObject([{ state: "REQUEST_CHANGES", commit_id: head }]);
  expect(await threadsOf(reviews[0]?.id ?? 0)).toMatchObject([{ path: "src/domain/cart.ts", position: 1 }]);
  expect(await statusOf(head)).toBe("failure");
  await project.exits(1, "merge", "merge", 1);
  expect(await project.exits(1, "merge", "merge", 1, "--force")).toContain("the forge says");
});

test("the fix is approved, and its thread is resolved where the forge can do that", async () => {
  const head = await project.addCommit(1, "cart", FIX);
  await project.exits(0, "review", "review", 1);
  const reviews = await project.reviews(1);
  expect(reviews).toMatchObject([{ state: "REQUEST_CHANGES" }, { state: "APPROVED", commit_id: head }]);
  const resolver = canResolve ? { login: "review-bot" } : null;
  expect(await threadsOf(reviews[0]?.id ?? 0)).toMatchObject([{ resolver }]);
  expect(await statusOf(head)).toBe("success");
  await project.exits(0, "merge", "status", 1);
});

test("a further push needs a new review, and passing CI, before it is merged", async () => {
  const head = await project.addCommit(1, "cart", { "src/domain/order.ts": "export const order = 2;\n" });
  await project.exits(1, "merge", "merge", 1);
  await project.exits(0, "review", "review", 1);
  await project.api("dev", `POST /statuses/${head}`, { context: "build", state: "failure" });
  expect(await project.exits(1, "merge", "wait", 1)).toContain("build");
  await project.api("dev", `POST /statuses/${head}`, { context: "build", state: "success" });
  await project.exits(0, "merge", "wait", 1);
  await project.exits(0, "merge", "merge", 1, "--delete-branch");
  expect(await project.pull(1)).toMatchObject({ merged: true });
  expect(project.local.git("ls-remote", "origin", "refs/heads/cart")).toBe("");
});

test("doctor names a scope that the audit would miss", async () => {
  expect(await project.exits(0, "repositoryOnly", "doctor")).toContain("read:issue");
});

test("the hook lets that release out", async () => {
  project.updateMain();
  project.local.git("tag", "2026.1.1");
  expect(await project.push("2026.1.1")).toMatchObject({ code: 0 });
  expect(await project.exits(0, "audit", "audit", "--tag", "2026.1.1")).toContain("approved by review-bot");
});

test("once protect is undone, a direct push goes through, and the hook stops its release", async () => {
  await project.exits(0, "protect", "protect", "restore");
  expect(await project.api("lead", "GET /branch_protections")).toEqual([]);
  project.local.commit({ "a.txt": "a" }, "A quick fix");
  expect(await project.push("main")).toMatchObject({ code: 0 });
  project.local.git("tag", "2026.1.2");
  const { code, stdout, stderr } = await project.push("2026.1.2");
  expect({ code, output: stdout + stderr }).toEqual({ code: 1, output: expect.stringContaining("A quick fix") });
  expect(project.local.git("ls-remote", "--tags", "origin").match(/2026\S+/g)).toEqual(["2026.1.0", "2026.1.1"]);
});
