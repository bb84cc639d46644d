import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { evaluate } from "../../../src/authoring/eval/evaluate.js";
import { probe } from "../../../src/authoring/probe/probe.js";
import { saveExamples } from "../../../src/authoring/probe/save.js";
import { invariants } from "../../support/cli.js";
import { Repo } from "../../support/repo.js";

const SPEC = "invariants/invariants.toml";
const rule = (id: string, glob: string) =>
  `[[invariant]]\nid = "${id}"\nkind = "must"\nstatement = "The core has no storage."\nscope = ["src/core"]\n` +
  `[invariant.check]\nforbid_imports = ["${glob}"] # kept\n`;
const TEXT = `version = 1\n\n${rule("A-1", "src/db")}\n# The next rule.\n${rule("A-2", "db")}`;
const shop = (spec: string | Buffer = TEXT) =>
  Repo.create({ [SPEC]: spec, "src/core/order.ts": "export const total = 1;\n", "src/db/client.ts": "export {};\n" });

test("shows the diff of a miss, exits with 1, and leaves the working tree alone", async () => {
  const repo = shop();
  expect(await invariants(["probe"], { cwd: repo.root })).toEqual({
    code: 1,
    stderr: "",
    stdout: `✓ A-1  caught 1 of 1
✗ A-2  caught 0 of 1
  The core has no storage.

  A-2:1 missed: src/core/order.ts imports src/db/client.ts by a relative path
    db in forbid_imports matches no file, so it forbids nothing. Did you mean src/db?
    --- a/src/core/order.ts
    +++ b/src/core/order.ts
    @@ -1,1 +1,2 @@
     export const total = 1;
    +import * as imported from "../db/client";

2 rules probed: 1 caught, 1 missed.
To keep a miss as an example, add --save A-2:1.
`,
  });
  expect(repo.git("status", "--porcelain", "--ignored")).toBe("");
});

test("prints JSON that matches its schema, for a commit or the index", async () => {
  const repo = shop().write({ "src/db": null });
  const schema = JSON.parse(readFileSync(new URL("../../../schemas/probe.schema.json", import.meta.url), "utf8"));
  const { code, stdout } = await invariants(["probe", "--at", "HEAD", "--only", "a-1", "--format", "json"], {
    cwd: repo.root,
  });
  const isValid = new Ajv({ allowUnionTypes: true }).validate(schema, JSON.parse(stdout));
  expect({ code, isValid }).toEqual({ code: 0, isValid: true });
  const statusWith = async (staged: boolean) => (await probe({ cwd: repo.root, staged })).report.rules[0]?.status;
  expect({ staged: await statusWith(true), onDisk: await statusWith(false) }).toEqual({
    staged: "caught",
    onDisk: "missed",
  });
});

const ADDED = `

[[invariant.example]]
expect = "fail"
files."src/core/order.ts" = '''
export const total = 1;
import * as imported from "../db/client";
'''
files."src/db/client.ts" = ""`;

test.each([
  ["UTF-8", (text: string) => Buffer.from(text)],
  ["UTF-16 with CRLF", (text: string) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le")],
])("saves an example once, keeping the bytes of a spec in %s", async (_, encode) => {
  const repo = shop(encode(TEXT));
  const save = async () => saveExamples(await probe({ cwd: repo.root }), ["a-1:1"]);
  expect({ first: await save(), second: await save() }).toEqual({ first: ["A-1:1"], second: [] });
  expect(readFileSync(repo.path(SPEC))).toEqual(encode(TEXT.replace("# kept", `# kept${ADDED}`)));
  expect((await evaluate({ cwd: repo.root })).score).toMatchObject({ right: 1, trials: 1 });
});

test.each([
  ["", 1],
  [', example = [{ expect = "pass", files = { "src/core/a.ts" = "" } }]', 2],
])("saves a miss into an inline table: %#", async (more, trials) => {
  const check = 'check = { forbid_imports = ["db"] }';
  const repo = shop(`version = 1\ninvariant = [{ id = "A", kind = "must", statement = "S", ${check}${more} }]\n`);
  const run = await probe({ cwd: repo.root });
  await expect(saveExamples(run, ["A:9"])).rejects.toThrow("--save A:9: nothing was planted under that name");
  expect(await saveExamples(run, ["missed"])).toEqual(["A:1"]);
  expect((await evaluate({ cwd: repo.root })).score).toMatchObject({ false_passes: 1, trials });
});
