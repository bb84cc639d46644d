import { expect, test } from "vitest";
import { invariants } from "../../support/cli.js";
import { scratchFolder } from "../../support/repo.js";

const run = (...args: string[]) => invariants(args, { cwd: scratchFolder() });

test("the help starts with init, in its commands and in its examples", async () => {
  const { stdout } = await run("--help");
  expect(stdout).toMatch(/help for command\n\nSet up:\n {2}init /);
  expect(stdout).toContain("Examples:\n  invariants init ");
});

test("help COMMAND is COMMAND --help", async () => {
  expect(await run("help", "init")).toEqual(await run("init", "--help"));
});

test.each([
  [["for"], "invariants for --help"],
  [["hook", "install", "--nope"], "invariants hook install --help"],
])("the wrong call %j points to its help", async (args, help) => {
  expect(await run(...args)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(help) });
});
