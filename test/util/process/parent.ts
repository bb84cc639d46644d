// A program that holds a scratch folder and a running child, for tests that end it in every way.
import { runChild } from "../../../src/util/process/child.js";
import { withScratchFolder } from "../../../src/util/process/scratch.js";

const [source = "", mode] = process.argv.slice(2);
const stop = new AbortController();
if (mode === "on" || mode === "once") process[mode]("SIGINT", () => stop.abort());
if (mode === "crash") {
  process.on("SIGUSR2", () => {
    throw new Error("A bug");
  });
}

await withScratchFolder((cwd) =>
  runChild(process.execPath, ["-e", source], { cwd, env: process.env, signal: stop.signal }),
).catch(() => console.log("Shut down in good order"));
