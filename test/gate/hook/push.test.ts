import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { invariants, start } from "../../support/cli.js";
import { type Files, Repo, scratchFolder } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { policyFile, released } from "../audit/audited-repo.js";

/** A clone with the hook, of a repository that `prepare` has worked on. */
async function gated(files: Files, prepare: (audited: Awaited<ReturnType<typeof released>>) => unknown) {
  const audited = await released("gitea", files);
  prepare(audited);
  const clone = audited.repo.clone();
  expect(await invariants(["hook", "install"], { cwd: clone.root })).toMatchObject({ code: 0, stderr: "" });
  const push = (args: string[], env = {}, cwd = clone.root) =>
    start("git", ["push", ...args], { cwd, env: { ...audited.forge.env(), ...env } }).done;
  const tags = () => audited.repo.tags().map(([name]) => name);
  return { ...audited, clone, push, tags };
}

test("a reviewed release goes out, from a worktree too, and only the pushed object counts", async () => {
  const { clone, push, tags } = await gated({}, ({ repo }) => repo.land({ a: "a" }, "squash"));
  clone.git("tag", "--annotate", "--message=Release", "2026.2.0");
  const worktree = new Repo(join(scratchFolder(), "tree"));
  clone.git("worktree", "add", "--quiet", "--detach", worktree.root);
  worktree.commit({ unreviewed: "x" });
  worktree.git("tag", "2026.3.0");
  expect(await push(["origin", "2026.2.0"], {}, worktree.root)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("PASS"),
  });
  expect((await push(["origin", "2026.3.0"], {}, worktree.root)).code).toBe(1);
  expect(tags()).toEqual(["2026.1.0", "2026.2.0"]);
});

test("an unreviewed release is blocked however the push is spelled", async () => {
  const { repo, clone, push, tags } = await gated({}, (audited) =>
    audited.repo.pushDirectly({ a: "a" }, "Sneak it in"),
  );
  clone.git("tag", "--annotate", "--message=Release", "v2026.2.0");
  clone.git("tag", "harmless");
  for (const args of [
    ["origin", "--tags"],
    ["origin", "--follow-tags", "main:other"],
    ["origin", "harmless:refs/tags/26.04.1"],
    ["origin", "HEAD^{/Sneak it}:refs/tags/2026.2.0"],
    ["origin", "+main:refs/tags/2026.1.0"],
    [`${repo.url}.git`, "v2026.2.0"],
    [repo.bare.path, "v2026.2.0"],
  ]) {
    const { code, stderr } = await push(args);
    expect({ args, code, stderr }).toEqual({
      args,
      code: 1,
      stderr: expect.stringMatching(/Sneak it in.*FAIL.*is blocked/s),
    });
  }
  expect(tags()).toEqual(["2026.1.0"]);
});

test("branches, other tags and deletions pass with no request", async () => {
  const { forge, clone, push, tags } = await gated({}, ({ repo }) => repo.pushDirectly({ a: "a" }));
  clone.git("tag", "2026.2.0");
  const pushed = await push([
    "--quiet",
    "origin",
    "main:refs/heads/2026.2.0",
    "2026.2.0:refs/tags/v1.2.3",
    "2026.2.0:refs/tags/before-redesign",
    ":refs/tags/2026.1.0",
  ]);
  expect(pushed).toMatchObject({ code: 0, stderr: expect.stringMatching(/^v1\.2\.3 is not audited.*"tags".*\n$/) });
  expect(tags()).toEqual(["before-redesign", "v1.2.3"]);
  expect(forge.exchanges).toEqual([]);
});

test("a repository with no policy passes, with no request", async () => {
  const clone = Repo.create({ a: "a" });
  const remote = new Repo(scratchFolder());
  remote.git("init", "--quiet", "--bare");
  expect((await invariants(["hook", "install"], { cwd: clone.root })).stderr).toContain("every push passes");
  const pushed = await start("git", ["push", "--quiet", remote.root, "HEAD:refs/tags/2026.1.0"], { cwd: clone.root })
    .done;
  expect(pushed).toMatchObject({ code: 0, stderr: "" });
});

test.each([
  ["deleting the policy", { "invariants/gate.toml": null }],
  ["an unapproved tag pattern", policyFile({ tags: ["never"] })],
  ["breaking the policy", { "invariants/gate.toml": "version = " }],
])("%s does not switch the gate off", async (_, edit) => {
  const { push } = await gated({}, () => {}).then((audited) => {
    audited.clone.commit(edit);
    return audited;
  });
  expect(await push(["origin", "HEAD:refs/tags/2026.2.0"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("is blocked"),
  });
});

test("an approved tag pattern takes effect", async () => {
  const { clone, push } = await gated({}, ({ repo }) => repo.land(policyFile({ tags: ["v*", "2026.1.0"] })));
  clone.commit({ unreviewed: "x" });
  expect((await push(["origin", "HEAD:refs/tags/2026.2.0"])).code).toBe(0);
  expect((await push(["origin", "HEAD:refs/tags/v1"])).code).toBe(1);
});

test("not being able to tell blocks too, and a bypass is loud, logged and does not clear its commits", async () => {
  const { repo, forge, clone, push, tags } = await gated({}, (audited) =>
    audited.repo.pushDirectly({ a: "a" }, "Hotfix"),
  );
  const spec = ["origin", "HEAD:refs/tags/2026.2.0"];
  expect(await push(spec, { GITEA_TOKEN: "a-wrong-token" })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("the audit is incomplete"),
  });
  expect((await push(["origin", "HEAD^{tree}:refs/tags/2026.2.0"])).stderr).toContain("not a tag of a commit");
  expect((await push(spec, { DEPLOY_AUDIT_BYPASS: "0" })).code).toBe(1);
  expect(existsSync(clone.path(".git/invariants/bypass.log"))).toBe(false);

  forge.exchanges.length = 0;
  expect(await push(spec, { DEPLOY_AUDIT_BYPASS: "1" })).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("BYPASSED for 2026.2.0"),
  });
  expect(clone.read(".git/invariants/bypass.log")).toMatch(new RegExp(`^\\S+\t2026.2.0\t${repo.tip()}\t.*\n$`));
  expect(forge.exchanges).toEqual([]);

  repo.land({ b: "b" });
  clone.git("pull", "--quiet");
  expect((await push(["origin", "HEAD:refs/tags/2026.3.0"])).stderr).toMatch(/Hotfix.*FAIL/s);
  expect(tags()).toEqual(["2026.1.0", "2026.2.0"]);
});

test("under require_report, the pushed tree must pass the invariants, whatever the working tree holds", async () => {
  const spec = specFile([{ id: "A-1", scope: ["src/**"], check: { forbid_packages: ["express"] } }]);
  const files = { ...policyFile({ require_report: true }), ...spec, "src/a.ts": "export {};" };
  const { clone, push } = await gated(files, ({ repo }) => {
    repo.land({ "src/a.ts": 'import "express";' }, "squash");
    repo.land({ "src/a.ts": "export const a = 1;" }, "squash");
  });
  expect(await push(["origin", "HEAD~1:refs/tags/2026.2.0"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("violates A-1"),
  });
  clone.write({ "src/a.ts": 'import "express";' });
  expect((await push(["origin", "HEAD:refs/tags/2026.2.0"])).code).toBe(0);
});

test("a push to a mirror on another host asks the usual forge, and sends the mirror no token", async () => {
  const { forge, clone, push } = await gated({}, ({ repo }) => repo.land({ a: "a" }));
  const mirror = await released("gitea");
  mirror.repo.bare.git("fetch", "--quiet", clone.root, "+refs/tags/*:refs/tags/*");
  clone.git("remote", "add", "mirror", `${mirror.repo.url}.git`);
  clone.git("config", `url.${mirror.repo.bare.path}.insteadOf`, `${mirror.repo.url}.git`);
  expect((await push(["mirror", "HEAD:refs/tags/2026.2.0"], { INVARIANTS_FORGE_URL: "" })).code).toBe(0);
  expect(forge.exchanges).not.toEqual([]);
  expect(mirror.forge.exchanges).toEqual([]);
});

test("following the printed advice gets a blocked release out", async () => {
  const files = { "package.json": '{"version": "1.0.0"}', ...policyFile({ release_files: ["package.json"] }) };
  const { repo, clone, push, tags } = await gated(files, (audited) => {
    audited.repo.pushDirectly({ a: "a" });
    audited.repo.land({ b: "b" }, "squash", "stranger");
    audited.repo.pushDirectly({ "package.json": '{"version": "1.1.0"}' });
  });
  clone.git("tag", "2026.2.0");
  const { stderr } = await push(["origin", "2026.2.0"]);
  const waivers = stderr.match(/^ {2}(\[\[waiver|commit =|reason =).*/gm) ?? [];
  repo.land({ "invariants/gate.toml": [clone.read("invariants/gate.toml"), ...waivers].join("\n") });
  for (const [, command = ""] of stderr.matchAll(/^ {2}git (.*)/gm)) clone.git(...command.split(" "));
  expect(await push(["origin", "2026.2.0"])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("2 waived, 1 exempt"),
  });
  expect(tags()).toEqual(["2026.1.0", "2026.2.0"]);
});
