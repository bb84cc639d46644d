import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { Http } from "../../../src/adapters/forges/http/http.js";
import { FORGES } from "../../../src/adapters/forges/table.js";
import type { Answer } from "../../stand-ins/forge/route.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { digest, policyFile, released } from "./audited-repo.js";

const FAULTS: (Answer | "drop")[] = [{ status: 500 }, { status: 401 }, { text: "<html>Sign in</html>" }, "drop"];

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("whichever request fails, the audit cannot tell, and blames nothing that was reviewed", async () => {
    const { repo, forge, audit } = await released(kind);
    repo.land([{ a: "1" }, { a: "2" }], "rebase");
    repo.land([policyFile({ reviewers: ["review-bot", "ann"] }), { b: "2" }], "fast-forward");
    const cwd = repo.clone().root;
    expect((await audit({ cwd })).passed).toBe(true);

    const paths = new Set(forge.exchanges.map(({ path }) => path));
    for (const [index, failing] of [...paths].entries()) {
      forge.intercept = ({ path }) => (path === failing ? FAULTS[index % FAULTS.length] : undefined);
      const report = await audit({ cwd });
      expect({ failing, outcome: report.outcome, direct: report.direct_pushes }).toEqual({
        failing,
        outcome: "unknown",
        direct: [],
      });
    }
  });

  test("a commit whose lookup fails is unknown, not a direct push", async () => {
    const { repo, forge, audit } = await released(kind);
    const direct = repo.pushDirectly({ a: "a" });
    forge.intercept = ({ path }) => (path.includes(direct) ? { status: 502 } : undefined);
    expect(await audit()).toMatchObject({ outcome: "unknown", direct_pushes: [], unknown_commits: [{ sha: direct }] });
  });

  test("a repository that the token cannot see is not a repository of direct pushes", async () => {
    const { repo, audit } = await released(kind);
    repo.land({ a: "a" });
    expect(await audit({ slug: "acme/other" })).toMatchObject({
      outcome: "unknown",
      direct_pushes: [],
      errors: [expect.any(String)],
    });
  });

  test("a commit that was never pushed is a direct push", async () => {
    const { repo, audit } = await released(kind);
    const clone = repo.clone();
    const local = clone.commit({ a: "a" });
    expect(digest(await audit({ cwd: clone.root }))).toEqual({ outcome: "fail", pulls: [], direct: [local] });
  });

  test("paging stops at old pull requests, and commits that are dated in the future are still found", async () => {
    const { repo, forge, audit } = await released(kind, {}, { pageLimit: 1 });
    for (const name of ["a", "b", "c", "d"]) repo.land({ [name]: name }, "squash");
    const from = repo.tip();
    forge.clock.advance(30 * 86_400_000);
    const pull = repo.land({ e: "e" }, "squash");
    expect((await audit({ from })).passed).toBe(true);
    expect(forge.exchanges.filter(({ query }) => query.has("state")).length).toBeLessThanOrEqual(2);

    pull.updatedAt = 1000;
    expect(digest(await audit({ from })).pulls).toEqual(["#5 approved"]);
  });
});

test("a lookup that names an unrelated pull request, as older Gitea does, gives no credit", async () => {
  const { repo, forge, audit } = await released("gitea");
  const landed = repo.land({ a: "a" }).merge?.commit ?? "";
  const direct = repo.pushDirectly({ b: "b" });
  forge.intercept = (sent) => forge.answer({ ...sent, path: sent.path.replace(direct, landed) });
  expect(digest(await audit())).toEqual({ outcome: "fail", pulls: ["#1 approved"], direct: [direct] });
});

test("a pull request of another repository gives no credit", async () => {
  const { repo, forge, audit } = await released("github");
  const fork = forge.createRepo(undefined, "mallory/shop");
  const direct = repo.pushDirectly({ b: "b" });
  fork.bare.git("fetch", "--quiet", repo.bare.path, "main:main");
  fork.markMerged(fork.register({}, direct), direct, "fast-forward", { mergeBase: "", commits: [direct] });
  forge.intercept = (sent) =>
    sent.path.includes(direct) ? forge.answer({ ...sent, path: sent.path.replace("acme", "mallory") }) : undefined;
  expect(digest(await audit())).toEqual({ outcome: "fail", pulls: [], direct: [direct] });
});

test("a partial answer from GraphQL is a failure", async () => {
  const { repo, forge, audit } = await released("github");
  repo.land({ a: "a" });
  forge.intercept = async (sent) => ({
    body: {
      ...((await forge.answer(sent)).body as object),
      errors: [{ type: "FORBIDDEN", message: "Not accessible" }],
    },
  });
  expect(await audit()).toMatchObject({ outcome: "unknown", errors: [expect.stringContaining("Not accessible")] });
});

test("a compressed reply is read, and one that is cut short is a failure", async () => {
  const whole = gzipSync('{"ok":true}');
  const server = createServer((request, response) =>
    response
      .writeHead(200, { "content-encoding": "gzip" })
      .end(request.url === "/cut" ? whole.subarray(0, -12) : whole),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const http = new Http(url, FORGES.gitea.api, null, { retryDelayMs: 1 });
  expect(await http.get("whole")).toEqual({ ok: true });
  await expect(http.get("cut")).rejects.toThrow("unexpected end of file");
});
