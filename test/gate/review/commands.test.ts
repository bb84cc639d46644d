import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { locate } from "../../../src/adapters/forges/location.js";
import { tokensFor } from "../../../src/gate/review/tokens.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { invariants } from "../../support/cli.js";
import { scratchFolder, writeFiles } from "../../support/repo.js";
import { answer, BOT, FIX, reviewedRepo, VIOLATION, WEB_CHANGE, WITH_MODEL } from "./reviewed-repo.js";

test("review previews, posts as the bot beside a person's token, and exits by the verdict", async () => {
  const s = await reviewedRepo("gitea");
  const pull = s.open(VIOLATION);
  const env = { ...s.server.env("dev"), BOT: s.server.user(BOT).token };
  const review = (...args: string[]) =>
    invariants(["review", "--token-env", "BOT", ...args], { cwd: s.local.root, env });

  const preview = await review("#1", "--dry-run");
  expect(preview).toMatchObject({ code: 1, stdout: expect.stringContaining('would post "changes requested"') });
  expect(s.writes()).toEqual([]);
  expect(await review(`${s.repo.url}/pulls/1`)).toMatchObject({ code: 1, stderr: "" });
  s.repo.push(pull, FIX);
  const { code, stdout } = await review("1", "--format", "json");
  expect({ code, report: JSON.parse(stdout) }).toMatchObject({
    code: 0,
    report: { reviewer: BOT, action: "posted", verdict: "approved", head: pull.head },
  });
  s.repo.close(pull);
  expect(await review("1")).toMatchObject({ code: 2, stderr: expect.stringContaining("#1 is closed") });
});

test("a backend never sees the bot's token, whatever its variable is called", async () => {
  const s = await reviewedRepo("gitea", WITH_MODEL);
  s.open(WEB_CHANGE);
  const folder = scratchFolder();
  writeFiles(folder, { "answer.json": JSON.stringify(answer("pass")) });
  const command = `env > ${folder}/env; cat ${folder}/answer.json`;
  const { token } = s.server.user(BOT);
  const args = ["review", "1", "--token-env", "PLAIN", "--backend", "command", "--command", command, "--no-cache"];
  expect(await invariants(args, { cwd: s.local.root, env: { ...s.env, PLAIN: token } })).toMatchObject({ code: 0 });
  expect(readFileSync(join(folder, "env"), "utf8")).not.toContain(token);
});

test.each([
  [["review", "1"], "needs the bot's token"],
  [["review", "1", "--token-env", "ghp_pasted0123456789"], "is not set"],
  [["review", "seven"], "is not a pull request"],
  [["watch", "--answers", "x"], "A review cannot use answers from files"],
  [["watch", "--host", "127.0.0.1"], "Add --port"],
  [["queue"], "--reviewer"],
])("%j is refused with its fix", async (args, words) => {
  const s = await reviewedRepo("gitea");
  const { code, stderr } = await invariants(args, { cwd: s.local.root, env: { ...s.env, GITEA_TOKEN: "" } });
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining(words) });
  expect(stderr).not.toContain("pasted");
  expect(s.server.exchanges).toEqual([]);
});

test("each repository gets the token of the narrowest choice, and no token goes to two hosts", () => {
  const at = (forgeUrl: string, slug: string) => locate({ forge: "gitea", forgeUrl, slug, remote: null, env: {} });
  const places = [
    at("a.example", "acme/shop"),
    at("a.example", "acme/site"),
    at("a.example", "acme2/x"),
    at("b.example", "o/y"),
  ];
  const env = { GITEA_TOKEN: "usual", SHOP: "shop", ACME: "acme", B: "b" };
  const choices = [
    { place: "Acme/Shop", name: "SHOP" },
    { place: "acme", name: "ACME" },
    { place: "b.example", name: "B" },
  ];
  expect([...tokensFor(places, choices, env).values()]).toEqual(["shop", "acme", "usual", "b"]);
  expect(() => tokensFor(places, [], env)).toThrow("both a.example and b.example");
  expect(() => tokensFor(places, [{ place: "acm", name: "B" }], env)).toThrow('"acm" does not match any host');
});

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("queue lists what waits for the reviewer first", async () => {
    const s = await reviewedRepo(kind);
    const approved = s.open(FIX);
    const draft = s.repo.openPull({ commits: [{ "b.txt": "b" }], isDraft: true });
    const moved = s.open({ "c.txt": "c" });
    await s.review(approved);
    s.repo.approve(moved);
    s.repo.push(moved, { "c.txt": "d" }, { amend: true });
    const fresh = s.repo.openPull({ commits: [{ "e.txt": "e" }], title: "Red \u001b[31m" });
    s.repo.approve(fresh, "lead");
    const queue = (...args: string[]) => invariants(["queue", ...args], { cwd: s.local.root, env: s.env });

    const { pulls } = JSON.parse((await queue("--format", "json")).stdout);
    expect(pulls).toMatchObject([
      { number: moved.number, state: "outdated", waiting: true },
      { number: fresh.number, state: "new", waiting: true },
      { number: draft.number, state: "new", draft: true },
      { number: approved.number, state: "approved", waiting: false },
    ]);
    const { code, stdout } = await queue("--reviewer", "@Lead");
    expect({ code, stdout }).toEqual({
      code: 0,
      stdout: expect.stringMatching(/#4 +approved +Red \\u001b.*\n4 open pull requests, 3 waiting/),
    });
  });
});
