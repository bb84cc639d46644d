import { micromark } from "micromark";
import { gfm, gfmHtml } from "micromark-extension-gfm";
import { expect, test } from "vitest";
import validate from "#validators/audit";
import { check } from "../../../src/check/check.js";
import { auditMarkdown } from "../../../src/gate/audit/format/markdown.js";
import { auditText } from "../../../src/gate/audit/format/text.js";
import { setBaseline } from "../../../src/gate/audit/set-baseline.js";
import { useForge } from "../../stand-ins/forge/use.js";
import { BIN, invariants, start } from "../../support/cli.js";
import { Repo, scratchFolder, writeFiles } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { auditedRepo, policyFile, released } from "./audited-repo.js";

test("flags suffice without a policy, and the exit code is 0, 1 or 2", async () => {
  const forge = await useForge("gitea");
  const repo = forge.createRepo({ a: "a" });
  repo.tag("2026.1.0");
  const pull = repo.land({ b: "b" });
  const direct = repo.pushDirectly({ c: "c" }, "Hotfix");
  const { root: cwd } = repo.clone();
  const env = { GITEA_ACCESS_TOKEN: forge.user("ci").token };
  const flags = ["acme/shop", "--reviewer", "review-bot", "--forge", "Forgejo", "--forge-url", `${forge.url}/`];

  const clean = await start(
    process.execPath,
    [BIN.replace(/invariants\.js$/, "deploy-audit.js"), ...flags, "--to", "HEAD~1"],
    { cwd, env },
  ).done;
  expect(clean).toEqual({
    code: 0,
    stderr: "",
    stdout: `Audit of acme/shop on gitea
Range: 2026.1.0 to HEAD~1 (${pull.merge?.commit.slice(0, 10)}), 2 commits

✓ #1 Change 1
    approved by review-bot at ${pull.head.slice(0, 10)}
    ${repo.url}/pulls/1

PASS: 1 of 1 pull request approved, 0 direct pushes.
`,
  });

  const blocked = await invariants(["audit", ...flags, "--format", "json"], { cwd, env });
  const report = JSON.parse(blocked.stdout);
  expect({ code: blocked.code, fitsSchema: validate(report) }).toEqual({ code: 1, fitsSchema: true });
  expect(report).toMatchObject({
    version: 1,
    passed: false,
    from: "2026.1.0",
    to: "HEAD",
    direct_pushes: [{ sha: direct, subject: "Hotfix" }],
  });

  forge.intercept = ({ headers }) => ({ status: 403, body: { message: `Refused ${headers.authorization}` } });
  const unknown = await invariants(["audit", ...flags, "--format", "json", "--verbose"], { cwd, env });
  expect({ code: unknown.code, passed: JSON.parse(unknown.stdout).passed }).toEqual({ code: 2, passed: false });
  expect(unknown.stderr).toContain("403 Refused token [redacted]");
  expect(unknown.stdout + unknown.stderr).not.toContain(env.GITEA_ACCESS_TOKEN);
});

test("titles and subjects stay text in a terminal and in Markdown", async () => {
  const { repo, audit } = await released("github");
  const hostile = "\u001b[2J | @all <img src=x> [a](https://example.com)\n::error::x ##[error]y";
  repo.merge(repo.openPull({ commits: [{ a: "a" }], title: hostile }));
  repo.pushDirectly({ b: "b" }, hostile);
  const report = await audit();
  const text = auditText(report);
  expect(text).not.toContain("\u001b");
  expect(text).not.toMatch(/^\s*::|##\[/m);
  const html = micromark(auditMarkdown(report), {
    allowDangerousHtml: true,
    extensions: [gfm()],
    htmlExtensions: [gfmHtml()],
  });
  expect(html.match(/<td>/g)).toHaveLength(8);
  expect(html.match(/href="[^"]*"/g)).toEqual([`href="${repo.url}/pull/1"`, `href="${repo.url}/commit/${repo.tip()}"`]);
  expect(html).not.toMatch(/<img|@all/);
});

test("a report counts only when it is a whole pass, by the released spec, of the released tree", async () => {
  const rule = (id: string, name: string, severity = "error") => ({
    id,
    severity,
    scope: ["src/**"],
    check: { forbid_packages: [name] },
  });
  const rules = [rule("A-1", "express"), rule("B-1", "koa"), rule("C-1", "lodash", "warning")];
  const { repo, audit } = await released("gitea", { ...specFile(rules), "src/a.ts": "export {};" });
  repo.land({ "src/a.ts": 'import "express";' }, "squash");
  repo.land({ "src/b.ts": "export {};" }, "squash");
  repo.land({ "src/a.ts": 'import "lodash";' }, "squash");
  const { root: cwd } = repo.clone();
  const folder = scratchFolder();
  writeFiles(folder, specFile(rules.slice(1)));
  const judged = async (made: Parameters<typeof check>[0], to = "HEAD") => {
    writeFiles(folder, { "report.json": JSON.stringify(await check({ cwd, cache: false, ...made })) });
    const { outcome, report } = await audit({ cwd, to, report: `${folder}/report.json` });
    return `${outcome}: ${report?.reason}`;
  };
  expect(await judged({})).toMatch(/^pass/);
  expect(await judged({ at: "2026.1.0" })).toMatch(/^fail: .*another tree/);
  expect(await judged({ only: ["A-1"] })).toMatch(/^fail: .*skipped B-1/);
  expect(await judged({ spec: `${folder}/invariants/invariants.toml` })).toMatch(/^fail: .*another spec/);
  expect(await judged({ at: "HEAD~1", changed: "HEAD~2" }, "HEAD~1")).toMatch(/^fail: /);
  expect((await audit({ cwd, to: "HEAD~1", check: true })).report?.reason).toContain("violates A-1");
  expect((await audit({ cwd, check: true })).passed).toBe(true);
  writeFiles(cwd, { "src/c.ts": "export {};" });
  expect(await judged({})).toMatch(/^fail: .*uncommitted/);
});

test("an invariant that cannot be decided is no pass, and neither is a tree with no spec", async () => {
  const { repo, audit } = await released("gitea", policyFile({ require_report: true }));
  expect(await audit()).toMatchObject({
    outcome: "fail",
    report: { reason: expect.stringContaining("has no invariants/") },
  });
  repo.land(specFile([{ id: "A-1" }]));
  expect(await audit()).toMatchObject({ outcome: "unknown", report: { status: "unknown" } });
});

test("--set-baseline lets a team adopt the gate with its past left alone", async () => {
  const forge = await useForge("gitea");
  const repo = forge.createRepo({ a: "a" });
  const head = repo.pushDirectly({ b: "b" });
  const clone = repo.clone();
  const run = await invariants(["audit", "--set-baseline", "--reviewer", "review-bot"], { cwd: clone.root });
  expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining(head) });
  expect(forge.exchanges).toEqual([]);
  const { audit } = auditedRepo(repo);
  expect(await audit({ cwd: clone.root })).toMatchObject({
    passed: true,
    notes: [expect.stringContaining("not committed")],
  });
  const adoption = clone.commit();
  expect(await audit({ cwd: clone.root })).toMatchObject({ passed: true, from: head, exempt: [{ sha: adoption }] });
});

test.each(["\n", "\r\n"])("setting the baseline keeps the rest of the file (%j)", async (end) => {
  const [top, rest] = [
    '# Ours\nversion = 1\nreviewers = [\n  "a",\n]',
    '\n\n# Why\n[[waiver]]\ncommit = "abcdef1"\nreason = "x"\n',
  ];
  const repo = Repo.create({ "invariants/gate.toml": (top + rest).replaceAll("\n", end) });
  for (const _ of ["added", "replaced"]) {
    const head = repo.commit();
    expect(await setBaseline({ cwd: repo.root })).toEqual({ commit: head, isEdit: true });
    expect(repo.read("invariants/gate.toml")).toBe(`${top}\nbaseline = "${head}"${rest}`.replaceAll("\n", end));
  }
});

test.each(["", "maintainers = []\n"])(
  "setting the baseline asks for maintainers until there are some (%j)",
  async (line) => {
    const repo = Repo.create({ "invariants/gate.toml": `version = 1\nreviewers = ["a"]\n${line}` });
    const cwd = repo.root;
    await setBaseline({ cwd, askMaintainers: async () => ["@lead, ann"] });
    await setBaseline({ cwd, askMaintainers: () => Promise.reject(new Error("asked again")) });
    expect(repo.read("invariants/gate.toml").match(/^maintainers.*/gm)).toEqual(['maintainers = ["lead", "ann"]']);
    await expect(setBaseline({ cwd, maintainers: ["bob"] })).rejects.toThrow("names other maintainers");
  },
);

test.each([
  ["lead\n", { code: 0, maintainers: ['maintainers = ["lead"]'], warns: false }],
  ["\n", { code: 0, maintainers: null, warns: true }],
  ["", { code: 2, maintainers: null, warns: false }],
])("in a terminal, --set-baseline asks for maintainers and takes the answer %j", async (input, expected) => {
  const repo = Repo.create(policyFile());
  const env = { CI: "", NODE_OPTIONS: "--import=data:text/javascript,process.stdin.isTTY=process.stderr.isTTY=true" };
  const { code, stdout, stderr } = await invariants(["audit", "--set-baseline"], { cwd: repo.root, env, input });
  const maintainers = repo.read("invariants/gate.toml").match(/^maintainers.*/gm);
  expect({ code, maintainers, warns: stdout.includes("names no maintainers") }).toEqual(expected);
  expect(stderr).toContain("Who approves waivers");
});
