import fc from "fast-check";
import { expect, test } from "vitest";
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import type { MergeStyle } from "../../stand-ins/forge/model.js";
import { FORGE_KINDS, startForge } from "../../stand-ins/forge/server.js";
import type { Files } from "../../support/repo.js";
import { auditedRepo, digest, longFile, policyFile, STYLES } from "./audited-repo.js";

const PLANTS = [
  "direct push",
  "no approval",
  "stranger",
  "push after approval",
  "force-push after approval",
  "dismissal",
  "extra edit",
  "false mark",
] as const;

interface Step {
  style: MergeStyle;
  commits: number;
  /** How many merges back it was branched. */
  lag: number;
  isFromFork: boolean;
  wasRejected: boolean;
  isReleased: boolean;
}

const steps = fc.array<Step>(
  fc.record({
    style: fc.constantFrom(...STYLES),
    commits: fc.integer({ min: 1, max: 3 }),
    lag: fc.nat(2),
    isFromFork: fc.boolean(),
    wasRejected: fc.boolean(),
    isReleased: fc.boolean(),
  }),
  { minLength: 1, maxLength: 5 },
);

/** Builds a history and audits it. Gives the commits that were blamed, and the one that holds the plant. */
async function play(kind: ForgeKind, history: readonly Step[], plant?: { what: (typeof PLANTS)[number]; at: number }) {
  const forge = await startForge(kind);
  const repo = forge.createRepo({ "long.txt": longFile(), ...policyFile() });
  repo.tag("2026.1.0");
  const tips = [repo.tip()];
  const door: Files = { "back-door": "x" };
  let planted = "";
  for (const [index, { style, commits, lag, isFromFork, wasRejected, isReleased }] of history.entries()) {
    const what = plant?.at === index ? plant.what : null;
    if (what === "direct push") planted = repo.pushDirectly(door);
    const from = style === "fast-forward" || lag === 0 ? repo.tip() : (tips.at(-1 - lag) ?? tips[0]);
    const lines = repo.bare.git("show", `${from}:long.txt`).split("\n");
    const edit = (text: string) => ({ "long.txt": `${lines.with(index * 4, text).join("\n")}\n` });
    const pull = repo.openPull({
      from,
      isFromFork,
      commits: Array.from({ length: commits }, (_, part) => edit(`${index}.${part}`)),
    });
    if (wasRejected) repo.review(pull, "review-bot", "changes-requested");
    if (what !== "no approval")
      repo.approve(pull, what === "stranger" ? "mallory" : "review-bot", { isDismissed: what === "dismissal" });
    if (what?.endsWith("after approval")) repo.push(pull, door, { amend: what.startsWith("force") });
    if (what === "false mark") repo.markMerged(pull, repo.pushDirectly(door));
    else repo.merge(pull, style, what === "extra edit" ? door : undefined);
    if (what && !planted) planted = repo.tip();
    tips.push(repo.tip());
    if (isReleased && index < history.length - 1) repo.tag(`2026.${index + 2}.0`);
  }
  const report = await auditedRepo(repo)
    .audit()
    .finally(() => forge.close());
  const blamed = [...report.pulls.flatMap(({ passed, commit }) => (passed ? [] : [commit])), ...digest(report).direct];
  return { outcome: report.outcome, blamed, planted };
}

test.each(FORGE_KINDS)(
  "on %s, one planted change is always found, and the same history without it always passes",
  async (kind) => {
    // The plants take turns, so that few runs still try them all.
    let turn = FORGE_KINDS.indexOf(kind) * 3;
    const property = fc.asyncProperty(steps, fc.nat(), async (history, place) => {
      const what = PLANTS[turn++ % PLANTS.length] ?? "direct push";
      expect(await play(kind, history)).toMatchObject({ outcome: "pass", blamed: [] });
      const { outcome, blamed, planted } = await play(kind, history, { what, at: place % history.length });
      expect(outcome).toBe("fail");
      expect(blamed).toContain(planted);
    });
    const numRuns = Number(process.env.VITEST_HISTORIES ?? 3);
    await fc.assert(property, { seed: 2026 + FORGE_KINDS.indexOf(kind), numRuns, endOnFailure: true });
  },
  0,
);
