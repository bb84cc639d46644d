import pLimit from "p-limit";
import { expect, test, vi } from "vitest";
import { WatchedRepository } from "../../../src/gate/watch/repository.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { setStatus } from "../../stand-ins/forge/statuses.js";
import { scratchFolder } from "../../support/repo.js";
import { A_TO_B, B_TO_A, NO_CYCLES, reviewedRepo } from "../review/reviewed-repo.js";

const MINUTE = 60_000;

test.each(FORGE_KINDS)("%s: a running watch notices CI results and a moved base at its next poll", async (kind) => {
  const s = await reviewedRepo(kind, NO_CYCLES);
  const { forge, token, repo, server, warn } = s;
  const pull = s.open(A_TO_B);
  const ci = (state: string) => setStatus(repo, pull.head, "build", state, { isJob: true });
  ci("pending");
  const clock = vi.spyOn(Date, "now").mockImplementation(server.clock.now);
  const watched = new WatchedRepository(
    { forge, token, remote: repo.bare.path },
    {
      ...{ stateDir: scratchFolder(), intervalMs: MINUTE, jobs: pLimit(1), budget: { left: 10 }, warn, log: warn },
      review: { judge: { cache: false, env: {} } },
      signal: new AbortController().signal,
    },
  );
  const labelsAfter = async (polls: number) => {
    for (let done = 0; done < polls; done++) {
      server.clock.advance(MINUTE);
      await watched.poll();
    }
    return pull.labels.join();
  };
  const running = await labelsAfter(4);
  ci("failure");
  const failed = await labelsAfter(1);
  ci("pending");
  await labelsAfter(6);
  ci("success");
  const passed = await labelsAfter(1);
  repo.pushDirectly(B_TO_A);
  const moved = await labelsAfter(1);
  clock.mockRestore();
  expect({ running, failed, passed, moved }).toEqual({
    running: "ai-reviewed",
    failed: "",
    passed: "ai-reviewed",
    moved: "ai-changes-requested",
  });
});
