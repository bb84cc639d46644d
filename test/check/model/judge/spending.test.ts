import { calcPrice } from "@pydantic/genai-prices";
import { expect, it } from "vitest";
import { loadPrice } from "../../../../src/adapters/models/prices.js";
import { formatCost, totalUsage } from "../../../../src/core/report/usage.js";
import { fix } from "../../../../src/gate/fix/fix.js";
import { check } from "../../../../src/index.js";
import { reply } from "../../../stand-ins/model/index.js";
import { answer, forbidding } from "../../../support/answers.js";
import { invariants } from "../../../support/cli.js";
import { modelFor } from "../../../support/model.js";
import { Repo } from "../../../support/repo.js";
import { specFile } from "../../../support/spec.js";

const model = "gpt-5.6-terra";
const COUNTS = { input: 10_100, cached: 6000, written: 1000, output: 200 };
const { root: cwd } = Repo.create({
  ...specFile(["A", "B"].map((id) => ({ id, scope: [id] }))),
  "A/a.ts": "run();\n".repeat(300),
  "A/a.test.ts": "test();\n".repeat(100),
  "A/yarn.lock": "# yarn lockfile v1\n",
  "B/b.ts": "stop();\n",
});
const counting = () => modelFor((request) => reply.withUsage(answer(request), COUNTS));

it("prices fresh, cached and written tokens each at their own rate", async () => {
  const rate = (key: string) => {
    const price = calcPrice({}, model)?.model_price[key];
    return Number(typeof price === "object" ? price.base : price) / 1e6;
  };
  const input = 3100 * rate("input_mtok") + 6000 * rate("cache_read_mtok") + 1000 * rate("cache_write_mtok");
  const { usage } = await check({ cwd, env: (await counting()).env, model, cache: false });
  expect(usage).toEqual({
    requests: 2,
    input_tokens: 20_200,
    cached_input_tokens: 12_000,
    cache_write_tokens: 2000,
    output_tokens: 400,
    cost_usd: expect.closeTo(2 * (input + 200 * rate("output_mtok")), 8),
  });
});

it("stops at the limit on cost, and leaves the rest undecided", async () => {
  const { env, server } = await counting();
  const { results } = await check({ cwd, env, model, cache: false, concurrency: 1, maxCost: 0.015 });
  expect(results).toMatchObject([
    { grade: "pass" },
    { grade: "error", rationale: expect.stringMatching(/limit of \$0\.015\. Raise --max-cost/) },
  ]);
  expect(server.requests).toHaveLength(1);
});

it("sends one request at a time near the limit, so that long answers do not add up past it", async () => {
  const usage = { input: 10_100, output: 20_000 };
  const maxCost =
    1.5 * (calcPrice({ input_tokens: usage.input, output_tokens: usage.output }, model)?.total_price ?? 0);
  const { env } = await modelFor((request) => reply.withUsage(answer(request), usage));
  const report = await check({ cwd, env, model, cache: false, votes: 3, maxCost });
  expect({ requests: report.usage.requests, isWithin: Number(report.usage.cost_usd) <= maxCost }).toEqual({
    requests: 1,
    isWithin: true,
  });
});

it("sends every request that the limit allows", async () => {
  const { results } = await check({ cwd, env: (await counting()).env, model, cache: false, maxCost: 0.1 });
  expect(results.map(({ grade }) => grade)).toEqual(["pass", "pass"]);
});

it("counts all the checks of a fix against one limit, and then runs the agent no more", async () => {
  const repo = Repo.create({ ...specFile([{ id: "A", scope: ["src"] }]), "src/a.ts": "eval(x);\n" });
  const { env, server } = await modelFor((request) => reply.withUsage(forbidding("eval(")(request), COUNTS));
  const run = await fix({ cwd: repo.root, env, model, cache: false, maxCost: 0.015, agent: "echo 'a();' >> src/a.ts" });
  expect({ state: run?.state, used: run?.used, requests: server.requests.length }).toEqual({
    state: "stopped",
    used: 1,
    requests: 1,
  });
});

it.each([[["baseline"]], [["init", "--draft"]]])("prints the cost of %j", async (args) => {
  const repo = Repo.create({
    ...specFile([{ id: "A", scope: ["src"] }]),
    "src/a.ts": "a();",
    "AGENTS.md": "Be brief.",
  });
  const { env } = await modelFor((request) => (args[0] === "init" ? { rules: [] } : answer(request)));
  const { stderr } = await invariants([...args, "--model", model], { cwd: repo.root, env });
  expect(stderr).toMatch(/^1 request \(.* about \$0\.\d+\)\.$/m);
});

it.each([
  [{ model: "qwen", maxCost: 5 }, /none is known for "openai qwen.*--max-tokens/],
  [{ model, confirmModel: "qwen", maxCost: 5 }, /none is known for "openai qwen/],
  [{ model, maxCost: Number.NaN }, /--max-cost is NaN/],
])("sends nothing with a limit that cannot be kept: %j", async (options, message) => {
  const { env, server } = await counting();
  await expect(check({ cwd, env, cache: false, ...options })).rejects.toThrow(message);
  expect(server.requests).toEqual([]);
});

it.each([
  ["gpt-oss-20b", "http://localhost:11434/v1", false],
  ["deepseek-r1", "http://localhost:11434/v1", false],
  ["gpt-9-made-up", "https://api.openai.com/v1", false],
  ["openai/gpt-4o", "http://localhost:4000/v1", true],
  ["deepseek/deepseek-r1", "https://openrouter.ai/api/v1", true],
])("%s at %s has a price: %s", async (name, server, isPriced) => {
  expect((await loadPrice({ model: name, server: new URL(server) })) !== null).toBe(isPriced);
});

it("gives a total no cost when a part of it has no price", () => {
  const unpriced = { requests: 1, input_tokens: 10, output_tokens: 1 };
  const priced = { ...unpriced, cost_usd: 0.1 };
  expect(totalUsage([priced, totalUsage([]), priced, priced]).cost_usd).toBe(0.3);
  expect(totalUsage([priced, unpriced, priced])).toEqual({ requests: 3, input_tokens: 30, output_tokens: 3 });
});

it("shows small amounts with two digits that count", () => {
  expect([0, 0.00042, 0.05, 0.0314, 1.256].map(formatCost)).toEqual(["$0.00", "$0.00042", "$0.05", "$0.031", "$1.26"]);
});

it("names the largest files, the share of tests and the cost in a dry run", async () => {
  const { stdout } = await invariants(["--dry-run", "--model", model, "--max-cost", "$1"], { cwd });
  expect(stdout).toContain("Largest files:\n    2 KB  A/a.ts\n   800 B  A/a.test.ts\n     8 B  B/b.ts\n");
  expect(stdout).toMatch(
    /Test code: 800 B of 3 KB \(28%\).*\n\nNot sent \(lockfile\): A\/yarn.lock\n.*\nCost: about \$0\.0/,
  );
});
