// A second forge, which shares no code with the stand-ins: a few routes with their required fields, and 404 for the rest.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { describe, expect, onTestFinished, test } from "vitest";
import { invariants } from "../../support/cli.js";
import { type Files, Repo, scratchFolder } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { policyFile } from "../merge/support.js";
import { BOT, CODE, FIX, LAYERS, VIOLATION } from "./reviewed-repo.js";

const TOKEN = "plain-token-0123456789";
const STATES: Record<string, Record<string, string>> = {
  gitea: { APPROVED: "APPROVED", REQUEST_CHANGES: "REQUEST_CHANGES", COMMENT: "COMMENT" },
  github: { APPROVE: "APPROVED", REQUEST_CHANGES: "CHANGES_REQUESTED", COMMENT: "COMMENTED" },
};

async function plainForge(kind: string, { tellsUser = true } = {}) {
  const origin = Repo.create({ ...CODE, ...specFile([LAYERS]), ...policyFile() });
  const local = new Repo(scratchFolder());
  local.git("clone", "--quiet", origin.root, ".");
  origin.git("switch", "--quiet", "--create", "topic");
  const pull = {
    number: 1,
    title: "Cart",
    state: "open",
    merged: false,
    user: { login: "dev" },
    base: { ref: "main" },
    head: { sha: "" },
  };
  const reviews: { state?: string }[] = [];
  const statuses: { sha: string; state?: string }[] = [];
  let requests = 0;

  function answer(route: string, body: Record<string, string>): unknown {
    const [, sha = ""] = /\/([0-9a-f]{40})/.exec(route) ?? [];
    switch (route.replace(sha || "\0", "SHA")) {
      case "GET /user":
        return tellsUser ? { login: BOT } : undefined;
      case "GET /pulls/1":
        return pull;
      case "GET /pulls/1/reviews":
        return reviews;
      case "POST /pulls/1/reviews": {
        const made = { id: reviews.length + 1, user: { login: BOT }, submitted_at: new Date().toISOString() };
        reviews.push({
          ...made,
          ...{ body: body.body, commit_id: body.commit_id },
          state: STATES[kind]?.[body.event ?? ""],
        });
        return reviews.at(-1);
      }
      case "POST /statuses/SHA":
        return statuses.unshift({ ...body, sha }) && body;
      case "GET /commits/SHA/status":
        return { statuses: statuses.filter((status) => status.sha === sha).slice(0, 1) };
      case `${kind === "gitea" ? "POST" : "PUT"} /pulls/1/merge`:
        return (body.sha ?? body.head_commit_id) === pull.head.sha
          ? Object.assign(pull, { state: "closed", merged: true })
          : undefined;
      default:
        return undefined;
    }
  }

  const server = createServer(async (request, response) => {
    requests++;
    const path = new URL(request.url ?? "", "http://forge").pathname.replace(/^\/api\/v[13](\/repos\/acme\/shop)?/, "");
    const sent = JSON.parse((await text(request)) || "{}");
    const reply = request.headers.authorization?.endsWith(TOKEN)
      ? answer(`${request.method} ${path}`, sent)
      : undefined;
    response.writeHead(reply === undefined ? 404 : 200).end(JSON.stringify(reply ?? { message: "Not Found" }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  local.git("remote", "set-url", "origin", `${url}/acme/shop.git`);
  local.git("config", `url.${origin.root}.insteadOf`, `${url}/acme/shop.git`);
  const env = { INVARIANTS_FORGE: kind, [`${kind.toUpperCase()}_TOKEN`]: TOKEN };

  return {
    ...{ pull, reviews, statuses },
    push(files: Files): void {
      pull.head.sha = origin.commit(files);
      origin.git("update-ref", "refs/pull/1/head", "HEAD");
    },
    async run(...args: string[]) {
      requests = 0;
      const run = await invariants(args, { cwd: local.root, env });
      // A missing route is an answer: it is neither tried again nor waited for.
      expect(requests).toBeLessThan(30);
      expect(run.stdout + run.stderr).not.toContain(TOKEN);
      return run;
    },
  };
}

describe.each(["gitea", "github"])("%s", (kind) => {
  test("review, status and merge need no optional route", async () => {
    const { push, run, pull, reviews, statuses } = await plainForge(kind);
    push(VIOLATION);
    expect({ run: await run("review", "1"), status: statuses[0]?.state }).toMatchObject({
      run: { code: 1, stderr: "" },
      status: "failure",
    });
    push(FIX);
    expect((await run("review", "1")).code).toBe(0);
    expect((await run("review", "1")).code).toBe(0);
    expect({ reviews: reviews.map(({ state }) => state), status: statuses[0]?.state }).toEqual({
      reviews: [STATES[kind]?.REQUEST_CHANGES, "APPROVED"],
      status: "success",
    });
    expect((await run("status", "1")).code).toBe(0);
    expect({ code: (await run("merge", "1")).code, merged: pull.merged }).toEqual({ code: 0, merged: true });
  });
});

test("a token that may not ask whose it is needs --login, and a wrong one is found out", async () => {
  const [limited, usual] = [await plainForge("gitea", { tellsUser: false }), await plainForge("gitea")];
  for (const { push } of [limited, usual]) push(FIX);
  const refusal = (words: string) => ({ code: 2, stderr: expect.stringContaining(words) });
  expect(await limited.run("review", "1")).toMatchObject(refusal("--login NAME"));
  expect(await limited.run("review", "1", "--login", "typo")).toMatchObject(refusal(`posted as ${BOT}`));
  expect({
    code: (await limited.run("review", "1", "--login", BOT)).code,
    reviewCount: limited.reviews.length,
  }).toEqual({ code: 0, reviewCount: 1 });
  expect({ run: await usual.run("review", "1", "--login", "typo"), reviews: usual.reviews }).toMatchObject({
    run: refusal(`belongs to ${BOT}`),
    reviews: [],
  });
});
