import { describe, expect, test } from "vitest";
import { decideApproval } from "../../../src/adapters/forges/approval.js";
import { allOf } from "../../../src/adapters/forges/common/paging.js";
import { connectForge } from "../../../src/adapters/forges/connect.js";
import { conformanceProblems } from "../../stand-ins/forge/conformance.js";
import { rawApi } from "../../stand-ins/forge/raw-api.js";
import { FORGE_KINDS, startForge } from "../../stand-ins/forge/server.js";
import { useForge } from "../../stand-ins/forge/use.js";

const RULES = { reviewers: ["review-bot"], maintainers: [], approvals: 1 };

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("reads open and merged pull requests in one shape, under a sub-path and with a clamped page", async () => {
    const server = await useForge(kind, { subPath: "/git", pageLimit: 2 });
    const repo = server.createRepo({ "a.txt": "a" });
    const merged = (["merge", "squash", "rebase", "rebase-merge", "fast-forward"] as const).map((style) =>
      repo.land([{ [`${style}-1.txt`]: "1" }, { [`${style}-2.txt`]: "2" }], style),
    );
    const open = repo.openPull({ commits: [{ "b.txt": "b" }], title: "Open one" });
    const forge = await connectForge(repo.clone().root, { env: server.env() });

    const closed = await allOf(forge.closedPulls());
    expect(closed.map(({ number, landedAs, head }) => [number, landedAs, head])).toEqual(
      merged.toReversed().map(({ number, merge, head }) => [number, merge?.commit, head]),
    );
    expect(await forge.openPulls()).toEqual([await forge.pull(open.number)]);
    expect(await forge.pull(open.number)).toMatchObject({
      title: "Open one",
      author: "dev",
      state: "open",
      base: "main",
      head: open.head,
      landedAs: null,
    });
    expect((await forge.pullsOf(repo.tip())).map(({ number }) => number)).toEqual([5]);
    expect(await forge.defaultBranch()).toBe("main");
  });

  test("sees that a real git push has made an approval stale", async () => {
    const server = await useForge(kind);
    const repo = server.createRepo({ "a.txt": "a" });
    const stored = repo.openPull({ commits: [{ "b.txt": "b" }] });
    repo.approve(stored);
    const clone = repo.clone();
    const forge = await connectForge(clone.root, { env: server.env() });
    const judge = async () => {
      const pull = await forge.pull(1);
      return decideApproval({ ...pull, head: pull.head ?? "" }, await forge.reviews(pull), RULES).reviewerStatuses[0]
        ?.state;
    };
    expect(await judge()).toBe("approved");

    clone.git("checkout", "--quiet", stored.branch);
    clone.commit({ "c.txt": "c" });
    clone.git("push", "--quiet");
    expect(await judge()).toBe("stale");
  });
});

test("the conformance check notices an invented route, parameter, request field and reply field", async () => {
  const server = await startForge("github", {
    routes: { "POST /repos/{owner}/{repo}/pulls/{number}/reviews": () => ({ body: { id: 1, dismissed: true } }) },
  });
  server.createRepo({ "a.txt": "a" });
  const { http, route } = rawApi(server, "acme/shop");
  await http.get(`${route}/pulls`, { limit: 5 });
  await http.get(`${route}/nothing`).catch(() => null);
  await http.send("POST", `${route}/pulls/1/reviews`, { event: "APPROVED" });
  await server.close();
  expect(conformanceProblems(server)).toEqual([
    expect.stringContaining("no such parameter: limit=5"),
    expect.stringContaining("no such route"),
    expect.stringContaining("request: /event"),
    expect.stringContaining('"additionalProperty":"dismissed"'),
  ]);
});
