// From a pull request to a release, through the binary and real git, on each forge.
import { expect, test } from "vitest";
import { threadsOf } from "../../stand-ins/forge/comments.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { invariants, start } from "../../support/cli.js";
import type { Files } from "../../support/repo.js";
import { BOT, FIX, reviewedRepo, VIOLATION } from "../review/reviewed-repo.js";

test.each(FORGE_KINDS)(
  "%s: only what was cleanly reviewed is merged and released",
  { timeout: 300_000 },
  async (kind) => {
    const { server, repo, local, posted, status } = await reviewedRepo(kind);
    const asDev = { cwd: local.root, env: { ...server.env("dev"), BOT_TOKEN: server.user(BOT).token } };
    const run = (...args: string[]) => invariants(args, asDev);
    const review = () => run("review", "1", "--token-env", "BOT_TOKEN");
    // The hook calls the forge, which this process serves, so a push must not block it.
    const push = (ref: string) => start("git", ["push", "--quiet", "origin", ref], asDev).done;
    const commitAndPush = async (files: Files, message: string) => {
      const commit = local.commit(files, message);
      expect(await push("HEAD")).toMatchObject({ code: 0 });
      repo.sync();
      return commit;
    };
    const release = (tag: string) => {
      local.git("tag", tag);
      return push(tag);
    };
    const releases = () => repo.bare.git("tag").split("\n");

    repo.tag("2026.4.1");
    local.git("fetch", "--quiet", "--tags");
    expect(await run("hook", "install")).toMatchObject({ code: 0 });

    // A violation gets a request for changes.
    local.git("switch", "--quiet", "--create", "cart");
    await commitAndPush(VIOLATION, "Add the cart");
    const pull = repo.openPull({ branch: "cart", title: "Add the cart" });
    expect(await review()).toMatchObject({ code: 1, stdout: expect.stringContaining("changes requested") });
    expect(threadsOf(pull)).toMatchObject([{ path: "src/domain/cart.ts", line: 1 }]);
    expect(await run("merge", "1")).toMatchObject({ code: 1 });

    // The fix is approved.
    const fixed = await commitAndPush(FIX, "Keep the web layer out");
    expect(await review()).toMatchObject({ code: 0, stdout: expect.stringContaining("approved") });
    expect(await run("status", "1")).toMatchObject({ code: 0 });

    // A further push makes that stale, and the refusal names both commits.
    const last = await commitAndPush({ "src/domain/order.ts": "export const order = 2;\n" }, "One more thing");
    const refused = await run("merge", "1");
    expect({ code: refused.code, state: pull.state }).toEqual({ code: 1, state: "open" });
    expect(refused.stdout).toMatch(new RegExp(`stale.*${fixed.slice(0, 10)}.*${last.slice(0, 10)}`));

    // It is reviewed again, this time by `watch`, and merged.
    expect(await run("watch", "--once", "--token-env", "BOT_TOKEN")).toMatchObject({ code: 0, stderr: "" });
    expect((await posted(pull)).map(({ outcome }) => outcome)).toEqual(["violations", "clean", "clean"]);
    expect({ status: status(pull), labels: pull.labels }).toEqual({ status: "success", labels: ["ai-reviewed"] });
    expect(await run("merge", "1")).toMatchObject({ code: 0 });

    // The release goes out, and its audit shows the grades of the review.
    local.git("switch", "--quiet", "main");
    local.git("pull", "--quiet", "--ff-only");
    expect(await release("2026.4.2")).toMatchObject({ code: 0 });
    const audit = JSON.parse((await run("audit", "--tag", "2026.4.2", "--format", "json")).stdout);
    expect(audit).toMatchObject({ passed: true, from: "2026.4.1", pulls: [{ number: 1, passed: true }] });
    expect(JSON.stringify(audit.pulls)).toContain('"CORE-001":"pass"');

    // After a direct push, the next one is blocked.
    await commitAndPush({ "src/web/page.ts": "export const page = 2;\n" }, "A quick fix");
    const blocked = await release("2026.4.3");
    expect({ code: blocked.code, output: blocked.stdout + blocked.stderr }).toEqual({
      code: 1,
      output: expect.stringContaining("A quick fix"),
    });
    expect(releases()).toEqual(["2026.4.1", "2026.4.2"]);
  },
);
