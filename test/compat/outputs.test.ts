import { fileURLToPath } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { readFixture } from "./fixtures.js";
import { type Outcome, Recorder, runForgeCommands, runLocalCommands } from "./scenarios.js";

const released: Record<string, Outcome> = JSON.parse(readFixture("outcomes.json"));
const today = new Recorder(fileURLToPath(new URL("../../dist", import.meta.url)));

beforeAll(async () => runForgeCommands(today, await runLocalCommands(today), "gitea"), 300_000);

test.each(Object.entries(released))("%s: the exit code and the JSON keys are the release's", (title, before) => {
  const now = today.outcomes[title];
  const missingKeys = (before.keys ?? []).filter((key) => !now?.keys?.includes(key));
  expect({ code: now?.code, missingKeys }).toEqual({ code: before.code, missingKeys: [] });
});
