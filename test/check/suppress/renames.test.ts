import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import type { CheckOptions } from "../../../src/check/options.js";
import { recordBaseline } from "../../../src/check/record-baseline.js";
import { check, exitCodeOf } from "../../../src/index.js";
import { Repo } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

const BASELINE = "invariants/baseline.json";
const IMPORT = 'import { render } from "../web/page";\n';
const BODY = 'export function total(order) {\n  const sum = add(order, "net");\n  return render(sum);\n}\n';
const OLD = `${IMPORT}\n${BODY}`;
const PAGE = "export const render = (text) => text;\n";
const RENAMED = { "src/core/old.ts": null, "src/core/new.ts": OLD };

type Change = Record<string, string | null>;

async function adopted({ text = OLD, hasSketches = true } = {}) {
  const repo = Repo.create({
    ...specFile([{ id: "CORE", scope: ["src/core"], check: { forbid_imports: ["src/web"] } }]),
    "src/core/old.ts": text,
    "src/core/clean.ts": "",
    "src/web/page.ts": PAGE,
  });
  const options = { cwd: repo.root, cache: false, env: {} };
  await recordBaseline(options);
  const { version, findings, sketches } = JSON.parse(repo.read(BASELINE));
  const bare = { version, findings: findings.map((entry: object) => ({ ...entry, digest: undefined })) };
  repo.commit({ [BASELINE]: JSON.stringify(hasSketches ? { version, findings, sketches } : bare) });
  const run = (more: CheckOptions = {}) => check({ ...options, ...more });
  const newFindings = async (change: Change, { hasGit = true } = {}) => {
    repo.commit(change);
    if (!hasGit) rmSync(join(repo.root, ".git"), { recursive: true });
    return (await run()).results.flatMap((result) => result.findings.map(({ path, line }) => `${path}:${line}`));
  };
  return { repo, options, run, newFindings };
}

const FOLLOWED: [string, Change][] = [
  ["a rename", RENAMED],
  ["a move that changes the import", { "src/core/old.ts": null, "src/core/a/b.ts": OLD.replace("../", "../../") }],
  ["a rename with an edit", { ...RENAMED, "src/core/new.ts": `${OLD}export const more = 1;\n` }],
  ["other quotes", { "src/core/old.ts": OLD.replaceAll('"', "'") }],
  ["other spaces and no semicolon", { "src/core/old.ts": `import {render} from '../web/page'\n${BODY}` }],
  ["a rename with other quotes", { ...RENAMED, "src/core/new.ts": OLD.replaceAll('"', "'") }],
  [
    "a rename of the imported file",
    { "src/web/page.ts": null, "src/web/view.ts": PAGE, "src/core/old.ts": OLD.replace("page", "view") },
  ],
];
const NOT_FOLLOWED: [string, Change, string[]][] = [
  ["a copy of the file", { "src/core/copy.ts": OLD }, ["src/core/copy.ts:1"]],
  ["the second of two copies", { ...RENAMED, "src/core/second.ts": OLD }, ["src/core/second.ts:1"]],
  ["a second import in the renamed file", { ...RENAMED, "src/core/new.ts": OLD + IMPORT }, ["src/core/new.ts:7"]],
  [
    "the same line in an unrelated file",
    { ...RENAMED, "src/core/new.ts": `${IMPORT}\nexport const other = render(1);\n` },
    ["src/core/new.ts:1"],
  ],
  [
    "another name imported in the renamed file",
    { ...RENAMED, "src/core/new.ts": OLD.replace("render }", "render, more }") },
    ["src/core/new.ts:1"],
  ],
];

describe.each([
  ["with sketches, outside git", { hasSketches: true, hasGit: false }],
  ["without sketches, in git", { hasSketches: false, hasGit: true }],
])("a baseline %s", (_, setting) => {
  it.each(FOLLOWED)("survives %s", async (_, change) => {
    expect(await (await adopted(setting)).newFindings(change, setting)).toEqual([]);
  });

  it.each(NOT_FOLLOWED)("does not cover %s", async (_, change, expected) => {
    expect(await (await adopted(setting)).newFindings(change, setting)).toEqual(expected);
  });

  it("survives other quotes in a line too long to keep whole", async () => {
    const text = `import { ${"name, ".repeat(40)}} from "../web/page";\n`;
    const { newFindings } = await adopted({ ...setting, text });
    expect(await newFindings({ "src/core/old.ts": text.replaceAll('"', "'") }, setting)).toEqual([]);
  });
});

describe("a baseline with neither sketches nor history", () => {
  it.each([
    ["follows a line with distinctive neighbours", IMPORT + BODY, "src/core/new.ts", []],
    ["does not trust blank neighbours", OLD, "src/core/new.ts", ["src/core/new.ts:1"]],
  ])("%s", async (_, text, path, expected) => {
    const { newFindings } = await adopted({ text, hasSketches: false });
    expect(await newFindings({ "src/core/old.ts": null, [path]: text }, { hasGit: false })).toEqual(expected);
  });
});

describe("a renamed file", () => {
  it("passes when staged, as a change, as a commit and in a shallow clone", async () => {
    const { repo, run } = await adopted();
    repo.git("mv", "src/core/old.ts", "src/core/new.ts");
    const staged = exitCodeOf(await run({ staged: true }));
    repo.git("commit", "-m", "Rename");
    const changed = exitCodeOf(await run({ changed: "HEAD~1", rulesFrom: "HEAD~1" }));
    writeFileSync(join(repo.root, ".git/shallow"), `${repo.git("rev-parse", "HEAD").trim()}\n`);
    const shallow = exitCodeOf(await run({ at: "HEAD" }));
    expect({ staged, changed, shallow }).toEqual({ staged: 0, changed: 0, shallow: 0 });
  });

  it("is followed after it was rewritten under its old name", async () => {
    const { repo, newFindings } = await adopted();
    const rewritten = `${IMPORT}\nexport const other = render(1);\n`;
    repo.commit({ "src/core/old.ts": rewritten });
    expect(await newFindings({ ...RENAMED, "src/core/new.ts": rewritten })).toEqual([]);
  });

  it("is named in a warning, until pruning records its path", async () => {
    const { repo, run, options } = await adopted();
    repo.commit(RENAMED);
    const before = (await run()).results[0]?.warnings;
    const { added, removed, updated } = await recordBaseline({ ...options, prune: true });
    expect({ before, added, removed, updated, after: (await run()).results[0]?.warnings }).toEqual({
      before: [expect.stringContaining("src/core/old.ts to src/core/new.ts. Run `invariants baseline --prune`")],
      added: 0,
      removed: 0,
      updated: 1,
      after: undefined,
    });
  });
});

it("a file that always resembled a deleted one does not take over its entry", async () => {
  const { repo, options, newFindings } = await adopted();
  repo.commit({ "src/core/twin.ts": BODY, [BASELINE]: null });
  await recordBaseline(options);
  expect(await newFindings({ "src/core/old.ts": null, "src/core/twin.ts": OLD })).toEqual(["src/core/twin.ts:1"]);
});
