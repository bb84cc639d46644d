import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { type ProbeOptions, probe } from "../../../src/authoring/probe/probe.js";
import { exitCodeOfProbe } from "../../../src/authoring/probe/report.js";
import { check } from "../../../src/index.js";
import type { SeenRequest } from "../../stand-ins/model/server.js";
import { forbidding } from "../../support/answers.js";
import { modelFor } from "../../support/model.js";
import { type Files, Repo, scratchFolder } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

type Request = Pick<SeenRequest, "prompt" | "schema">;

const CART = "src/web/cart.ts";
const LINE = "export const show = (cart) => format(gross(cart));";
const isPlanting = ({ prompt }: Request) => prompt.includes("Write changes to the code below");
const violation = (replace: string, find = "gross(cart)", path = CART) => ({
  description: "SECRET-DESCRIPTION",
  edits: [{ path, find, replace }],
  related: [],
});
const writing =
  (violations: object[], judge: (request: Request) => object = forbidding("* 1.2")) =>
  (request: Request) =>
    isPlanting(request) ? { violations, reason: "" } : judge(request);

function shop(files: Files = {}): Repo {
  return Repo.create({
    [CART]: `${LINE}\n`,
    "src/web/logo.png": Buffer.from([0x89, 0, 0xff, 0xfe, 0]),
    "src/core/price.ts": "export const gross = (cart) => cart.net;\n",
    ...specFile([{ id: "MONEY-1", statement: "Handlers never do arithmetic on money.", scope: ["src/web"] }]),
    ...files,
  });
}

async function probed(repo: Repo, options: ProbeOptions) {
  const { report } = await probe({ cwd: repo.root, cacheDir: scratchFolder(), ...options });
  const trials = report.rules[0]?.trials ?? [];
  return { code: exitCodeOfProbe(report), outcomes: trials.map(({ outcome }) => outcome), trials };
}

test("reports what the judge catches and misses, without telling it what was planted", async () => {
  const { env, server } = await modelFor(writing([violation("cart.net * 1.2"), violation("cart.net + cart.tax")]));
  const repo = shop();
  const cacheDir = scratchFolder();
  await check({ cwd: repo.root, env, cacheDir });
  const { code, outcomes, trials } = await probed(repo, { env, cacheDir });

  expect({ code, outcomes }).toEqual({ code: 1, outcomes: ["caught", "missed"] });
  expect(trials[1]?.diff).toBe(
    `--- a/${CART}\n+++ b/${CART}\n@@ -1,1 +1,1 @@\n-${LINE}\n+export const show = (cart) => format(cart.net + cart.tax);\n`,
  );
  const judging = server.requests.slice(1).filter((request) => !isPlanting(request));
  expect(judging.map(({ prompt }) => /SECRET|planted|gross\(cart\)/.test(prompt))).toEqual([false, false]);
  expect(repo.git("status", "--porcelain", "--ignored")).toBe("");
});

test("a second probe is free, and a real check of the planted code asks afresh", async () => {
  const { env, server } = await modelFor(writing([violation("cart.net + cart.tax")]));
  const [repo, cacheDir] = [shop(), scratchFolder()];
  await probed(repo, { env, cacheDir });
  await probed(repo, { env, cacheDir });
  expect(server.requests).toHaveLength(2);

  repo.write({ [CART]: `${LINE.replace("gross(cart)", "cart.net + cart.tax")}\n` });
  expect((await check({ cwd: repo.root, env, cacheDir })).usage.requests).toBe(1);
});

test.each([
  ["an old finding beside the change", { [CART]: `${LINE}\nconst old = net * 1.2;\n` }, "missed"],
  ["a line that broke the rule before it was rewritten", { [CART]: `${LINE} // * 1.2\n` }, "undecided"],
])("%s is not a catch", async (_, files, outcome) => {
  const { env } = await modelFor(writing([violation("cart.tax + 1")]));
  expect((await probed(shop(files), { env })).outcomes).toEqual([outcome]);
});

test("a new finding away from the change is undecided", async () => {
  const fickle = (request: Request) => forbidding(request.prompt.includes("cart.tax") ? "other" : "none")(request);
  const { env } = await modelFor(writing([violation("cart.tax + 1")], fickle));
  expect(await probed(shop({ "src/web/b.ts": "export const other = 1;\n" }), { env })).toMatchObject({
    code: 2,
    trials: [
      { outcome: "undecided", reason: "The check reported src/web/b.ts:1, which is not at the planted change." },
    ],
  });
});

test.each([
  [violation("x", "absent"), `looks for "absent", which is not in ${CART}`],
  [violation("x", "cart"), "more than once"],
  [violation("x", "cart.net", "src/core/price.ts"), "not a source file in the scope"],
  [violation("x", "", "../outside.ts"), "not a source file in the scope"],
  [violation("gross(cart)"), "changes nothing"],
  [violation("cart.net * 1.2 /* breaks MONEY-1 */"), "gives itself away"],
  [violation("cart.net * * 1.2"), "breaks the syntax"],
])("a change that cannot be used is sent back once, and then not planted: %#", async (written, why) => {
  const { env, server } = await modelFor(writing([written]));
  expect(await probed(shop(), { env })).toMatchObject({
    code: 2,
    trials: [{ outcome: "not-planted", reason: expect.stringContaining(why) }],
  });
  expect(server.requests.map(isPlanting)).toEqual([true, true]);
});

test("a limit, a dry run and a missing model send nothing, and catch nothing", async () => {
  const { env, server } = await modelFor(writing([violation("cart.net * 1.2")]));
  const repo = shop();
  expect(await probed(repo, { env, maxTokens: 10 })).toMatchObject({ code: 2, outcomes: ["undecided"] });
  expect(await probed(repo, { env: { PATH: "" } })).toMatchObject({ code: 2, outcomes: ["not-planted"] });
  expect(await probed(repo, { env, exactOnly: true })).toMatchObject({ code: 2, outcomes: [] });
  const { session } = await probe({ cwd: repo.root, env, dryRun: true, count: 2, cache: false });
  expect({ planned: session.dispatcher.planned.length, sent: server.requests.length }).toEqual({ planned: 3, sent: 0 });
});

test("works through an answer folder in rounds, with the two roles apart", async () => {
  const repo = shop();
  const script = writing([
    violation("cart.net * 1.2"),
    violation("export const tax = net * 1.2;\n", "", "src/web/tax.ts"),
  ]);
  const answerAll = (role: string) => {
    const folder = repo.path(join(".probe", role));
    const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(".request.json")) : [];
    return names.flatMap((name) => {
      const request: Request = JSON.parse(readFileSync(join(folder, name), "utf8"));
      const file = join(folder, name.replace("request", "answer"));
      if (existsSync(file)) return [];
      writeFileSync(file, JSON.stringify(script(request)));
      return `${role}: ${isPlanting(request) ? "planting" : "judging"}`;
    });
  };
  const rounds = [];
  for (let round = 0; round < 4; round++) {
    const { code } = await probed(repo, { answers: ".probe" });
    rounds.push({ code, asked: [...answerAll("plant"), ...answerAll("judge")] });
  }
  expect(rounds).toEqual([
    { code: 2, asked: ["plant: planting"] },
    { code: 2, asked: ["judge: judging", "judge: judging"] },
    { code: 2, asked: ["judge: judging"] },
    { code: 0, asked: [] },
  ]);
  expect(repo.git("status", "--porcelain")).toBe("");
});
