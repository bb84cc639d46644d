// Kills the real process at each write to the forge. VITEST_KILL_AT_READS=1 adds each read.
import { expect, test } from "vitest";
import { commentsOf } from "../../stand-ins/forge/comments.js";
import type { StoredPull } from "../../stand-ins/forge/model.js";
import type { Sent } from "../../stand-ins/forge/route.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { setStatus } from "../../stand-ins/forge/statuses.js";
import { modelServer } from "../../stand-ins/model/index.js";
import { scratchFolder } from "../../support/repo.js";
import {
  answer,
  FIX,
  isReviewPost,
  isWrite,
  type ReviewedRepo,
  reviewedRepo,
  VIOLATION,
  WEB_CHANGE,
  WITH_MODEL,
} from "../review/reviewed-repo.js";
import { spawnWatch, watcher } from "./support.js";

const isStep = (sent: Sent) => Boolean(process.env.VITEST_KILL_AT_READS) || isWrite(sent);

/**
 * One process serves all the repositories. The first forge acts on its first step, the second on its second, and so on,
 * but none answers it. Then one kill hits every repository, each at another step.
 */
async function killAtEachStep(setups: ReviewedRepo[], stateDir: string): Promise<void> {
  const { child, done } = spawnWatch(setups, stateDir, ["--once", "--jobs", `${setups.length}`]);
  let held = 0;
  for (const [index, { server }] of setups.entries()) {
    let steps = 0;
    server.intercept = async (sent) => {
      if (steps > index) return done.then(() => "drop" as const);
      if (!isStep(sent) || ++steps <= index) return undefined;
      const answer = await server.answer(sent);
      if (++held === setups.length) child.kill("SIGKILL");
      return done.then(() => answer);
    };
  }
  expect(await done).toMatchObject({ code: null });
  for (const { server } of setups) server.intercept = null;
}

/** All that the bot has left on the present head. */
async function stateOf(s: ReviewedRepo, pull: StoredPull) {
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

const STAGES: [(s: ReviewedRepo, pull: StoredPull) => unknown, typeof APPROVED][] = [
  [() => {}, REFUSED],
  [(s, pull) => s.repo.push(pull, FIX), APPROVED],
  [(s, pull) => setStatus(s.repo, pull.head, "build", "failure"), WITHDRAWN],
];

test.each(FORGE_KINDS)(
  "%s: a kill at any step of a refusal, an approval or a withdrawal neither loses nor doubles it",
  { timeout: 900_000 },
  async (kind) => {
    const stateDir = scratchFolder();
    const open = async (login: string) => {
      const s = await reviewedRepo(
        kind,
        { "invariants/gate.toml": `version = 1\nreviewers = ["${login}"]\n` },
        { login },
      );
      return { s, pull: s.open(VIOLATION) };
    };
    // A restart runs in this process, which is quicker. All that it inherits is the state folder and the forge.
    const finish = async ({ s, pull }: Awaited<ReturnType<typeof open>>) => {
      expect({ succeeded: await watcher(s).once({ stateDir }), warnings: s.warnings }).toEqual({
        succeeded: true,
        warnings: [],
      });
      return stateOf(s, pull);
    };

    const unharmed = await open("bot-0");
    const lengths: number[] = [];
    for (const [arrange, expected] of STAGES) {
      arrange(unharmed.s, unharmed.pull);
      const { server } = unharmed.s;
      const before = server.exchanges.length;
      await watcher(unharmed.s).once({ stateDir });
      lengths.push(server.exchanges.slice(before).filter(isStep).length);
      expect(await stateOf(unharmed.s, unharmed.pull)).toEqual(expected);
    }
    expect(Math.min(...lengths)).toBeGreaterThan(3);

    const victims = await Promise.all(Array.from({ length: Math.max(...lengths) }, (_, at) => open(`bot-${at + 1}`)));
    for (const [stage, [arrange, expected]] of STAGES.entries()) {
      const needed = victims.slice(0, Math.max(...lengths.slice(stage)));
      for (const { s, pull } of needed) arrange(s, pull);
      await killAtEachStep(
        needed.slice(0, lengths[stage]).map(({ s }) => s),
        stateDir,
      );
      for (const [at, victim] of needed.entries()) expect(await finish(victim), `step ${at + 1}`).toEqual(expected);
    }
  },
);

test("a kill while the model thinks costs no hour of waiting for the claim", async () => {
  const s = await reviewedRepo("github", WITH_MODEL);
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
