import { expect, test } from "vitest";
import { invariants } from "../support/cli.js";
import { Repo } from "../support/repo.js";
import { specFile } from "../support/spec.js";

const POLICY = "invariants/gate.toml";

async function validate(files: Record<string, string>) {
  const { code, stdout, stderr } = await invariants(["validate"], { cwd: Repo.create(files).root });
  return { code, stdout, stderr };
}

test("validate reports on the policy too", async () => {
  expect(await validate({ ...specFile([{ id: "A" }]), [POLICY]: 'version = 1\nreviewers = ["bot"]\n' })).toEqual({
    code: 0,
    stdout: expect.stringContaining(`${POLICY} is valid: 1 reviewer, 0 maintainers.\n`),
    stderr: "",
  });
});

test("validate lists the problems of the spec and the policy at once", async () => {
  expect(await validate({ "invariants/invariants.toml": "```", [POLICY]: "version = 1\nreviewers = []\n" })).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(/invariants\.toml:1: .*fence.*\n.*gate\.toml:2: "reviewers" is empty/),
  });
});
