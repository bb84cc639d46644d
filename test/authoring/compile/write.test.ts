import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { writeChecks } from "../../../src/authoring/compile/write.js";
import { decodeText } from "../../../src/util/decode.js";
import { sha256 } from "../../../src/util/digest.js";
import { scratchFolder, writeFiles } from "../../support/repo.js";
import { compiling, proposal, RULE, SPEC, shop } from "./support.js";

const TABLE = '[invariant.check]\nforbid_imports = ["src/web/**"]\n';
const CHECKS = [{ id: "CORE-001", check: { forbid_imports: ["src/web/**"] } }];
const NEXT = '[[invariant]]\nid = "B"\nkind = "must"\nstatement = "Größe 😀"\n';

async function edited(content: string | Buffer): Promise<Buffer> {
  const folder = scratchFolder();
  writeFiles(folder, { "spec.toml": content });
  const file = `${folder}/spec.toml`;
  await writeChecks({ file, path: null, name: "spec.toml" }, sha256(decodeText(Buffer.from(content)) ?? ""), CHECKS);
  expect(readdirSync(folder)).toEqual(["spec.toml"]);
  return readFileSync(file);
}

describe("layout", () => {
  const example = '[[invariant.example]]\nexpect = "pass"\nfiles = { "a.ts" = "" }\n';
  const prose = 'hint = """\n[[invariant]]\n# not a comment\n"""\n';
  const inline = 'version = 1\ninvariant = [{ id = "CORE-001", kind = "must", statement = "A"';
  test.each([
    ["at the end", RULE, ""],
    ["before the next invariant and its comment", RULE, `\n# About B.\n${NEXT}`],
    ["before a comment that heads the next invariant", RULE, `# About B.\n${NEXT}`],
    ["after a key that is commented out", `${RULE}# severity = "warning"\n`, `\n${NEXT}`],
    ["before the examples", RULE, example],
    ["after a string that looks like TOML", RULE + prose, NEXT],
    ["in a later invariant", RULE.replace("\n\n", `\n${NEXT}\n`), ""],
  ])("adds the table %s", async (_, before, after) => {
    expect(String(await edited(before + after))).toBe(before + TABLE + after);
  });

  test("keeps the lack of a final line end, the indentation and the spelling", async () => {
    expect(String(await edited(RULE.trimEnd()))).toBe((RULE + TABLE).trimEnd());
    const restyle = (text: string) => text.replace(/^(?=.)/gm, "\t").replaceAll("[invariant", "[Invariant");
    expect(String(await edited(restyle(RULE)))).toBe(restyle(RULE + TABLE));
  });

  test("adds a key to an inline table", async () => {
    expect(String(await edited(`${inline} }]\n`))).toBe(`${inline}, check = { forbid_imports = ["src/web/**"] } }]\n`);
  });
});

test.each<[string, (text: string) => Buffer]>([
  ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["CR", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ["a BOM", (text) => Buffer.from(`\uFEFF${text}`)],
  ["UTF-16 LE with CRLF", (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["UTF-16 BE", (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
  ["UTF-16 with no BOM", (text) => Buffer.from(text, "utf16le")],
  ["mixed line ends", (text) => Buffer.from(text.replace("\n", "\r\n"))],
])("keeps %s", async (_, save) => {
  const head = `# 😀 é\n${RULE}`;
  expect(await edited(save(head + NEXT))).toEqual(save(head + TABLE + NEXT));
});

test("writes through a link, and keeps the mode", async () => {
  const repo = shop({ [SPEC]: "", "rules.toml": RULE }).write({ [SPEC]: null });
  symlinkSync("../rules.toml", repo.path(SPEC));
  chmodSync(repo.path("rules.toml"), 0o664);
  await (await compiling(repo, () => proposal())).run({ write: true });
  expect(repo.read("rules.toml")).toBe(RULE + TABLE);
  expect(lstatSync(repo.path(SPEC)).isSymbolicLink()).toBe(true);
  expect(statSync(repo.path("rules.toml")).mode & 0o777).toBe(0o664);
});

test("loses no edit that is made while the model is thinking", async () => {
  const repo = shop();
  const { run } = await compiling(repo, () => repo.write({ [SPEC]: RULE + NEXT }) && proposal());
  await expect(run({ write: true })).rejects.toThrow("changed meanwhile");
  expect(repo.read(SPEC)).toBe(RULE + NEXT);
});

describe("what was shown", () => {
  const answers =
    (...all: unknown[]) =>
    () =>
      all.length > 1 ? all.shift() : all[0];
  const other = proposal({ check: { forbid_imports: ["src/web/cart.ts"] } });

  test("is what is written, even after the code changed and with no model at hand", async () => {
    const repo = shop();
    const { run, prompts, env } = await compiling(repo, answers(proposal(), other));
    await run();
    expect(repo.read(SPEC)).toBe(RULE);
    repo.write({ "src/domain/tax.ts": "export {};" });
    await run({ write: true, env: { INVARIANTS_CACHE_DIR: env.INVARIANTS_CACHE_DIR } });
    expect({ spec: repo.read(SPEC), requests: prompts.length }).toEqual({ spec: RULE + TABLE, requests: 1 });
  });

  test("is replaced by --fresh", async () => {
    const repo = shop();
    const { run } = await compiling(repo, answers(proposal(), other));
    await run();
    expect(await run()).toMatchObject([{ cached: true }]);
    await run({ fresh: true });
    await run({ write: true });
    expect(repo.read(SPEC)).toContain('["src/web/cart.ts"]');
  });

  test("is not replaced by an unseen proposal when it was refused", async () => {
    const repo = shop();
    const { run } = await compiling(repo, answers("no", "no", proposal()));
    await run();
    expect(await run({ write: true })).toMatchObject([{ status: "refused" }]);
    expect(repo.read(SPEC)).toBe(RULE);
    expect(await run()).toMatchObject([{ status: "compiled", cached: false }]);
  });

  test("is forgotten when the statement changes", async () => {
    const repo = shop();
    const { run } = await compiling(repo, answers(proposal(), proposal({ coverage: "part" })));
    await run();
    repo.write({ [SPEC]: RULE.replace("layer.", "layer, and is tidy.") });
    expect(await run({ write: true })).toMatchObject([{ status: "judgement" }]);
  });
});
