import { expect, test } from "vitest";
import { FIX_SCRIPT, SHOP, scriptedAgent } from "../gate/fix/support.js";
import { Project } from "./project.js";

test("fix opens a pull request, replaces its commit when CI fails, and merges it once it is approved", async () => {
  const project = await Project.create(SHOP);
  await project.exits(0, "protect", "protect", "apply");
  const { agent, prompt } = scriptedAgent(FIX_SCRIPT, "echo 'export const cent = 100;' > src/domain/money.ts");
  const flags = ["--pr", "--merge", "--require-ci", "--grace", "5m", "--wait-timeout", "5m"];
  const fixing = project.exits(0, "merge", "fix", "--agent", agent, ...flags);
  const reportCi = (commit: string, state: string) =>
    project.api("dev", `POST /statuses/${commit}`, { context: "build", state, description: "A cent is 100" });

  async function actAsCiAndReviewer(): Promise<void> {
    await expect.poll(() => project.pull(1)).toMatchObject({ number: 1 });
    const first = project.pullRef(1);
    await reportCi(first, "failure");
    await expect.poll(() => project.pullRef(1)).not.toBe(first);
    await reportCi(project.pullRef(1), "success");
    await project.exits(0, "review", "review", 1);
  }
  await Promise.all([fixing, actAsCiAndReviewer()]);

  expect(prompt(2)).toContain("A cent is 100");
  expect(await project.api("dev", "GET /branches")).toMatchObject([{ name: "main" }]);
  expect(await project.audit()).toMatchObject({ outcome: "pass", pulls: ["#1 approved"], direct: [] });
});
