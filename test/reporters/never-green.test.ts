import { describe, expect, test } from "vitest";
import { FORMATS } from "../../src/reporters/formats.js";
import { commandsIn, parseSarif, parseXml } from "./parsers.js";
import { failed, finding, reportOf, undecided } from "./reports.js";

const inheritedOnly = [finding({ status: "inherited" })];

describe.each([
  ["an undecided invariant", undecided("A")],
  ["an undecided warning", undecided("A", { severity: "warning" })],
  ["an incomplete fail with nothing new", failed("A", inheritedOnly, { incomplete: "Part 2 timed out." })],
  ["an incomplete warning", failed("A", inheritedOnly, { incomplete: "Part 2 timed out.", severity: "warning" })],
])("%s", (_, result) => {
  const render = async (format: keyof typeof FORMATS) =>
    (await FORMATS[format].load())(reportOf([result]), { colour: true });

  test.each(["text", "markdown", "github"] as const)("has no green mark in %s", async (format) => {
    const text = await render(format);
    expect(text).toContain("undecided");
    expect(text).not.toMatch(/✓|✅|☑|\[32m|passed/i);
  });

  test("is an annotation", async () => {
    expect(commandsIn(await render("github"))[0]).toMatch(new RegExp(`^::${result.severity} .*A is undecided`));
  });

  test("is a result in SARIF", async () => {
    const run = parseSarif(await render("sarif"));
    expect(run.results[0]).toMatchObject({ ruleId: "A", level: result.severity });
    expect(run.invocations[0]?.executionSuccessful).toBe(result.severity === "warning");
  });

  test("is an issue in Code Quality", async () => {
    expect(JSON.parse(await render("gitlab"))[0].description).toContain("A is undecided");
  });

  test("is no passed test in JUnit", async () => {
    const outcome = parseXml(await render("junit"))[3];
    expect(outcome?.name).toBe(result.severity === "error" ? "error" : "skipped");
    expect(outcome?.attributes.message).toMatch(/^undecided/);
  });
});
