import { expect, test } from "vitest";
import { setStatus } from "../../stand-ins/forge/statuses.js";
import { invariants } from "../../support/cli.js";
import { FIX, reviewedRepo, VIOLATION } from "../review/reviewed-repo.js";

test("following each printed next step ends in a merge", async () => {
  const s = await reviewedRepo("gitea");
  const pull = s.repo.openPull({ commits: [VIOLATION], isDraft: true });
  const run = async (...args: string[]) => {
    const { code, stdout } = await invariants(args, { cwd: s.local.root, env: s.env });
    return { code, next: stdout.match(/(?<=^Next: ).*/gm) ?? [] };
  };
  const blocked = (...steps: string[]) => ({ code: 1, next: steps.map((step) => expect.stringContaining(step)) });

  expect(await run("status", "1")).toEqual(blocked("ready for review", "`invariants review 1`"));
  pull.isDraft = false;
  expect(await run("review", "1")).toEqual(blocked("Push a fix"));
  s.repo.push(pull, FIX);
  await s.review(pull);
  setStatus(s.repo, pull.head, "build", "failure");
  expect(await run("wait", "1")).toEqual(blocked("run them again"));
  setStatus(s.repo, pull.head, "build", "success");
  expect(await run("merge", "1", "--head", "0123abc")).toEqual(blocked(`--head ${pull.head}`));
  expect({ ...(await run("merge", "1", "--head", pull.head)), state: pull.state }).toEqual({
    code: 0,
    next: [],
    state: "merged",
  });
});
