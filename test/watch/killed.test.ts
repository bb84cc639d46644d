// Kills the real process after each write to the forge in turn. VITEST_KILL_AT_READS=1 adds each read.
import { describe, expect, test } from "vitest";
import {
  answer,
  FIX,
  isReviewPost,
  isWrite,
  type Site,
  site,
  VIOLATION,
  WEB_CHANGE,
  WITH_MODEL,
} from "../review/site.js";
import { commentsOf } from "../stand-ins/forge/comments.js";
import type { StoredPull } from "../stand-ins/forge/model.js";
import { FORGE_KINDS } from "../stand-ins/forge/server.js";
import { setStatus } from "../stand-ins/forge/statuses.js";
import { modelServer } from "../stand-ins/model/index.js";
import { scratchFolder } from "../support/repo.js";
import { spawnWatch, watcher } from "./support.js";

const LONG = 1_800_000;

/** The forge acts on that request, and the process never hears of it. False when the run ended before it. */
async function killAndRestart(s: Site, stateDir: string, step: number): Promise<boolean> {
  const { child, done } = spawnWatch(s, stateDir, ["--once"]);
  let steps = 0;
  s.server.intercept = (sent) => {
    if ((process.env.VITEST_KILL_AT_READS || isWrite(sent)) && ++steps === step) child.kill("SIGKILL");
    return undefined;
  };
  const { code } = await done;
  s.server.intercept = null;
  // The restart runs in this process, which is quicker. All that it inherits is the state folder and the forge.
  expect(code === null ? await watcher(s).once({ stateDir }) : code === 0).toBe(true);
  expect(s.warnings).toEqual([]);
  return code === null;
}

/** All that the bot has left on the present head. */
async function stateOf(s: Site, pull: StoredPull) {
  return {
    posts: s.writes().filter((sent) => isReviewPost(sent) && JSON.stringify(sent.body).includes(pull.head)).length,
    last: (await s.posted(pull)).at(-1)?.outcome,
    openThreads: commentsOf(pull).filter(({ resolver }) => !resolver).length,
    status: s.status(pull),
    isApproved: s.forgeCountsApproval(pull),
    labels: pull.labels,
  };
}

const APPROVED = {
  posts: 1,
  last: "clean",
  openThreads: 0,
  status: "success",
  isApproved: true,
  labels: ["ai-reviewed"],
};
const REFUSED = {
  posts: 1,
  last: "violations",
  openThreads: 1,
  status: "red",
  isApproved: false,
  labels: ["ai-changes-requested"],
};
const WITHDRAWN = { ...APPROVED, posts: 2, last: "ci-failed", isApproved: false, labels: [] };

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("a kill at any step of a refusal, an approval or a withdrawal neither loses nor doubles it", {
    timeout: LONG,
  }, async () => {
    const s = await site(kind);
    const stateDir = scratchFolder();
    let kills = 0;
    // A withdrawal has the fewest steps, so it is left out once they have all been tried.
    let withdraws = true;
    for (let step = 1, before = -1; kills > before; step++) {
      before = kills;
      const pull = s.open({ ...VIOLATION, "step.txt": `${step}` });
      const scenes = [
        [() => {}, REFUSED],
        [() => s.repo.push(pull, FIX), APPROVED],
        [() => setStatus(s.repo, pull.head, "build", "failure"), WITHDRAWN],
      ] as const;
      for (const [arrange, expected] of scenes.filter(([, end]) => end !== WITHDRAWN || withdraws)) {
        arrange();
        const wasKilled = await killAndRestart(s, stateDir, step);
        kills += Number(wasKilled);
        if (expected === WITHDRAWN) withdraws = wasKilled;
        expect(await stateOf(s, pull), `killed at step ${step}`).toEqual(expected);
      }
      s.repo.close(pull);
    }
    expect(kills).toBeGreaterThan(12);
  });
});

test("a kill while the model thinks costs no hour of waiting for the claim", async () => {
  const s = await site("github", WITH_MODEL);
  const pull = s.open(WEB_CHANGE);
  const stateDir = scratchFolder();
  const model = await modelServer(() => {
    first.child.kill("SIGKILL");
    return answer("pass");
  });
  const first = spawnWatch(s, stateDir, ["--model", "m"], model.env);
  await first.done;
  expect(pull.labels).toEqual(["ai-reviewing"]);
  await spawnWatch(s, stateDir, ["--once", "--model", "m"], model.env).done;
  expect(await stateOf(s, pull)).toEqual(APPROVED);
});
