import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { start } from "../../support/cli.js";
import { scratchFolder } from "../../support/repo.js";
import { familyIn, stubbornFamily, untilGone } from "./support.js";

async function signalParent(signal: NodeJS.Signals, mode = "") {
  const file = join(scratchFolder(), "pids");
  const TMPDIR = scratchFolder();
  const left = () => readdirSync(TMPDIR).filter((name) => name.startsWith("invariants-"));
  const args = ["--import", "tsx", "test/util/process/parent.ts", stubbornFamily(file), mode];
  const { child, done } = start(process.execPath, args, { cwd: process.cwd(), env: { TMPDIR } });
  const pids = await familyIn(file);
  expect(left()).toHaveLength(1);
  child.kill(signal);
  const { code, stdout } = await done;
  await untilGone(pids);
  return { code, stdout, signal: child.signalCode, left: left() };
}

it.each(["SIGINT", "SIGTERM", "SIGHUP"] as const)("cleans up and then dies of %s", async (signal) => {
  expect(await signalParent(signal)).toEqual({ code: null, signal, stdout: "", left: [] });
});

it("cleans up after a crash", async () => {
  expect(await signalParent("SIGUSR2", "crash")).toEqual({ code: 1, signal: null, stdout: "", left: [] });
});

it.each(["on", "once"])("leaves the shutdown to a listener added with process.%s", async (mode) => {
  expect(await signalParent("SIGINT", mode)).toEqual({
    code: 0,
    signal: null,
    stdout: "Shut down in good order\n",
    left: [],
  });
});
