import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { readReport } from "../../src/core/report/read.js";
import { commandsIn, parseSarif, parseXml } from "../reporters/parsers.js";
import { screenAfter } from "../reporters/terminal.js";
import { BIN, invariants, start } from "../support/cli.js";
import { Repo, scratchFolder, writeFiles } from "../support/repo.js";
import { specFile } from "../support/spec.js";

const IMPORT = 'import "../web/page.js";';

function shop(): Repo {
  return Repo.create({
    ...specFile([
      { id: "CORE", scope: ["src/domain/**"], check: { forbid_imports: ["src/web/**"] } },
      { id: "PRICES", scope: ["src/**"] },
    ]),
    "src/domain/cart.ts": `// token-of-the-shop ##[error]\n${IMPORT}\n`,
    "src/web/page.ts": "export {};\n",
  });
}

test("one run annotates, fills the step summary and writes every other format", async () => {
  const out = scratchFolder();
  const read = (name: string) => readFileSync(join(out, name), "utf8");
  const outputs = ["json", "sarif", "junit", "gitlab", "markdown"].map((name) => `--output=${name}=${join(out, name)}`);
  const env = { GITHUB_ACTIONS: "true", GITHUB_STEP_SUMMARY: join(out, "summary"), SHOP_TOKEN: "token-of-the-shop" };
  const repo = shop();
  const { code, stdout } = await invariants(["--format", "github", ...outputs], { cwd: repo.path("src"), env });

  expect(code).toBe(1);
  const idLine =
    repo
      .read("invariants/invariants.toml")
      .split("\n")
      .findIndex((line) => line.includes('"PRICES"')) + 1;
  expect(commandsIn(stdout).map((line) => line.split("::")[1])).toEqual([
    `error file=invariants/invariants.toml,line=${idLine},title=PRICES (undecided)`,
    "error file=src/domain/cart.ts,line=2,title=CORE",
  ]);
  expect(stdout).toContain(`    1 │ // [redacted] ##\\[error]\n  > 2 │ ${IMPORT}\n`);
  expect(readReport(join(out, "json")).results.map(({ grade }) => grade)).toEqual(["fail", "error"]);
  expect(parseSarif(read("sarif")).results.map(({ ruleId }) => ruleId)).toEqual(["PRICES", "CORE"]);
  expect(parseXml(read("junit"))[1]?.attributes).toMatchObject({ tests: "2", failures: "1", errors: "1" });
  expect(JSON.parse(read("gitlab"))).toHaveLength(2);
  expect(read("summary")).toBe(read("markdown"));
});

test("a fingerprint survives an edit above, and a second copy gets its own", async () => {
  const repo = shop();
  const fingerprints = async (): Promise<string[]> => {
    const { stdout } = await invariants(["--exact-only", "--format", "gitlab"], { cwd: repo.root });
    return JSON.parse(stdout).map(({ fingerprint }: { fingerprint: string }) => fingerprint);
  };
  const before = await fingerprints();
  repo.write({ "src/domain/cart.ts": `\n\n\nexport {};\n${IMPORT}\n${IMPORT}\n` });
  const [first, second] = await fingerprints();
  expect([first]).toEqual(before);
  expect(second).toMatch(/^\w{64}$/);
  expect(second).not.toBe(first);
});

test("a file that cannot be written is exit 2, with the report still on stdout", async () => {
  const { code, stdout, stderr } = await invariants(["--exact-only", "--json-out", "src"], { cwd: shop().root });
  expect({ code, stderr }).toEqual({ code: 2, stderr: "Cannot write src: it is a folder. Choose another path.\n" });
  expect(stdout).toContain("src/domain/cart.ts:2");
});

describe("while a model works", () => {
  const PASS = { results: [{ id: "PRICES", evidence: [], rationale: "It holds.", grade: "pass" }], summary: "Fine." };
  const HIDE_CURSOR = "\u001b[?25l";
  const SHOW_CURSOR = "\u001b[?25h";

  /** Starts a check whose model answers when it is told to. `terminal` is what stderr claims to be. */
  function startCheck(terminal: object, env: NodeJS.ProcessEnv = {}) {
    const folder = scratchFolder();
    const [model, answer, preload] = [join(folder, "model.sh"), join(folder, "answer"), join(folder, "preload.cjs")];
    writeFiles(folder, {
      "model.sh": `cat >/dev/null; until [ -s '${answer}' ]; do sleep 0.05; done; cat '${answer}'`,
      "preload.cjs": `Object.assign(process.stderr, ${JSON.stringify(terminal)});`,
    });
    const flags = ["--only", "PRICES", "--no-cache", "--backend", "command", "--command", `sh ${model}`];
    const { child, done } = start(process.execPath, ["-r", preload, BIN, ...flags], { cwd: shop().root, env });
    onTestFinished(() => void child.kill());
    const shown = new Promise((resolve) =>
      child.stderr?.on("data", (text) => /PRICES|Asking/.test(text) && resolve(null)),
    );
    return { child, done, shown, answer: () => writeFileSync(answer, JSON.stringify(PASS)) };
  }

  async function finish(check: ReturnType<typeof startCheck>) {
    await check.shown;
    check.answer();
    return check.done;
  }

  test.each([
    ["a pipe", {}, {}],
    ["a CI runner's terminal", { isTTY: true }, { CI: "true" }],
  ])("%s gets one plain line", async (_, terminal, env) => {
    expect(await finish(startCheck(terminal, env))).toMatchObject({
      code: 0,
      stderr: "Asking a model about 1 invariant.\n",
    });
  });

  test.each([
    ["a small terminal", { isTTY: true, columns: 30, rows: 5 }],
    ["a terminal that tells no size", { isTTY: true, columns: 0, rows: 0 }],
  ])("%s gets a live view that leaves no trace, and no colour under NO_COLOR", async (_, terminal) => {
    const { code, stderr } = await finish(startCheck(terminal, { NO_COLOR: "1" }));
    expect(code).toBe(0);
    expect(stderr).toContain("PRICES  reading");
    expect(stderr).not.toMatch(/\[\d+m/);
    expect(await screenAfter(`$ invariants\n${stderr}after`, terminal.columns || 80, 5)).toEqual([
      "$ invariants",
      "after",
    ]);
  });

  test("Ctrl-C erases the view, restores the cursor and still ends the process", async () => {
    const { child, done, shown } = startCheck({ isTTY: true, columns: 80, rows: 24 });
    await shown;
    child.kill("SIGINT");
    const { stdout, stderr } = await done;
    expect({ signal: child.signalCode, stdout }).toEqual({ signal: "SIGINT", stdout: "" });
    expect(stderr.slice(stderr.lastIndexOf(HIDE_CURSOR))).toContain(SHOW_CURSOR);
    expect(await screenAfter(`$ invariants\n${stderr}after`)).toEqual(["$ invariants", "after"]);
  });
});
