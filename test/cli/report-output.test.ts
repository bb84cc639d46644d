import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { addReportOptions, emitReport, type ReportFlags } from "../../src/cli/report-output.js";
import { commandsIn } from "../reporters/parsers.js";
import { failed, finding, reportOf } from "../reporters/reports.js";
import { scratchFolder } from "../support/repo.js";

const REPORT = reportOf([failed("A", [finding({ quote: "x // ##[error]" })], { statement: "::warning::rule" })]);
const printed = { stdout: "", stderr: "" };
let at: (name: string) => string;

beforeEach(() => {
  const folder = scratchFolder();
  at = (name) => join(folder, name);
  for (const stream of ["stdout", "stderr"] as const) {
    printed[stream] = "";
    vi.spyOn(process[stream], "write").mockImplementation((text) => {
      printed[stream] += text;
      return true;
    });
  }
});

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

async function run(args: string[], report = REPORT): Promise<void> {
  await addReportOptions(new Command().exitOverride())
    .action((flags: ReportFlags) => emitReport(report, flags))
    .parseAsync(args, { from: "user" });
}

test.each([
  [["--format", "xml"], "The formats are text, json, sarif"],
  [["--format", "constructor"], "The formats are"],
  [["--output", "report.sarif"], "Write FORMAT=FILE"],
  [["--output", "html=a"], "The formats are"],
  [["--output", "sarif="], "Name a file"],
  [["--output", "sarif=-"], "use --format"],
  [["--json-out", "--verbose"], "Name a file"],
  [["--json-out", "a", "--output", "sarif=./a"], "named for both json and sarif"],
])("%j is refused before the command runs", async (args, message) => {
  await expect(run(args)).rejects.toThrow(message);
  expect(printed.stdout).toBe("");
});

test("files get no colour, and their folders are made", async () => {
  vi.stubEnv("FORCE_COLOR", "1");
  await run(["--format", " TEXT", "--output", `Text=${at("new/a=b.txt")}`]);
  expect(printed.stdout).toContain("\u001b[31m");
  expect(readFileSync(at("new/a=b.txt"), "utf8")).toMatch(/^✗ A {2}failed/m);
});

test("a file that cannot be written loses neither stdout nor the other files", async () => {
  await expect(run(["--json-out", at(""), "--output", `junit=${at("a.xml")}`])).rejects.toThrow("it is a folder");
  expect(printed.stdout).toContain("src/cart.ts:3");
  expect(existsSync(at("a.xml"))).toBe(true);
});

test.each(["text", "json", "sarif", "junit", "gitlab", "markdown"])(
  "inside Actions, %s holds no command",
  async (format) => {
    vi.stubEnv("GITHUB_ACTIONS", "true");
    vi.stubEnv("GITHUB_STEP_SUMMARY", at("summary"));
    await run(["--format", format]);
    expect(printed.stdout).toContain("rule");
    expect(commandsIn(printed.stdout)).toEqual([]);
    expect(existsSync(at("summary"))).toBe(false);
  },
);

test("the step summary is appended to, and stays within GitHub's limit", async () => {
  vi.stubEnv("GITHUB_STEP_SUMMARY", at("summary"));
  writeFileSync(at("summary"), "x".repeat(1_000_000));
  const findings = Array.from({ length: 2000 }, (_, index) => finding({ line: index + 1 }));
  await run(["--format", "github"], reportOf([failed("A", findings)]));
  expect(statSync(at("summary")).size).toBeLessThanOrEqual(1024 * 1024);
  expect(readFileSync(at("summary"), "utf8").slice(999_999)).toMatch(/^x\n\n## ❌ .*did not fit here/s);
  expect(commandsIn(printed.stdout)).toHaveLength(2000);
});

test("a step summary that cannot be written is only mentioned", async () => {
  vi.stubEnv("GITHUB_STEP_SUMMARY", at("missing/summary"));
  await run(["--format", "github"]);
  expect(printed.stderr).toContain("Cannot add to the step summary");
});
