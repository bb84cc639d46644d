import { createHmac } from "node:crypto";
import { readdirSync } from "node:fs";
import { hostname } from "node:os";
import { expect, test } from "vitest";
import { isSigned } from "../../../src/adapters/forges/webhook.js";
import { DELIVERY_LIMIT } from "../../../src/gate/watch/server.js";
import { modelServer, reply } from "../../stand-ins/model/index.js";
import { scratchFolder } from "../../support/repo.js";
import { FIX, isReviewPost, reviewedRepo, WEB_CHANGE, WITH_MODEL } from "../review/reviewed-repo.js";
import { eventually, spawnWatch, watcher } from "./support.js";

const SECRET = "a secret of the webhook";
const BODY = JSON.stringify({ repository: { full_name: "Acme/Shop" } });
const hmac = (key: string | Buffer, text: string) => createHmac("sha256", key).update(text);

function gitlabSignature(secret: string, ageS: number) {
  const at = Math.round(Date.now() / 1000) - ageS;
  const signature = hmac(secret, `7.${at}.${BODY}`).digest("base64");
  return { "webhook-id": "7", "webhook-timestamp": String(at), "webhook-signature": `v1,retired v1,${signature}` };
}

test.each<[string, (secret: string) => Record<string, string>]>([
  ["Gitea", (secret) => ({ "x-gitea-signature": hmac(secret, BODY).digest("hex") })],
  ["Forgejo", (secret) => ({ "x-forgejo-signature": hmac(secret, BODY).digest("hex") })],
  ["GitHub", (secret) => ({ "x-hub-signature-256": `sha256=${hmac(secret, BODY).digest("hex")}` })],
  ["GitLab's token", (secret) => ({ "x-gitlab-token": secret })],
  ["GitLab's signature", (secret) => gitlabSignature(secret, 0)],
])("%s: only the right secret is accepted", (_, sign) => {
  const signed = (given: string, known: string) => isSigned({ headers: sign(given), body: Buffer.from(BODY) }, known);
  expect({
    rightSecret: signed(SECRET, SECRET),
    wrongSecret: signed("another", SECRET),
    emptySecret: signed("", SECRET),
    bothEmpty: signed("", ""),
  }).toEqual({ rightSecret: true, wrongSecret: false, emptySecret: false, bothEmpty: false });
});

test("GitLab's signing token is decoded, and its signature expires", () => {
  const token = `whsec_${btoa(SECRET)}`;
  const signed = (ageS: number) => isSigned({ headers: gitlabSignature(SECRET, ageS), body: Buffer.from(BODY) }, token);
  expect({ recent: signed(10), old: signed(600) }).toEqual({ recent: true, old: false });
});

test("only a signed delivery within the limit wakes it early, and health tells the last poll", async () => {
  const s = await reviewedRepo("github");
  watcher(s).run({ listening: { port: 0, secret: SECRET } });
  const url = await eventually(() => /http:\/\/127\.0\.0\.1:\d+/.exec(s.warnings.join())?.[0] ?? expect.unreachable());
  const health = async () => (await fetch(`${url}/health`)).json();
  await eventually(async () =>
    expect(await health()).toMatchObject({ status: "ok", repositories: [{ repository: "acme/shop", ok: true }] }),
  );
  const deliver = async (body: string, secret = SECRET) => {
    const headers = { "x-hub-signature-256": `sha256=${hmac(secret, body).digest("hex")}` };
    return (await fetch(`${url}/webhook`, { method: "POST", headers, body })).status;
  };

  const pull = s.open(FIX);
  const requests = s.server.exchanges.length;
  expect({
    wronglySigned: await deliver(BODY, "wrong"),
    tooLarge: await deliver(BODY.padEnd(DELIVERY_LIMIT + 1)),
  }).toEqual({ wronglySigned: 401, tooLarge: 413 });
  expect(await deliver(BODY.replace("Shop", "other"))).toBe(202);
  await new Promise((resolve) => setTimeout(resolve, 1500));
  expect(s.server.exchanges).toHaveLength(requests);
  expect(await deliver(BODY)).toBe(202);
  await eventually(() => expect(pull.labels).toEqual(["ai-reviewed"]));

  s.server.repos.clear();
  await deliver(BODY);
  await eventually(async () => expect((await fetch(`${url}/health`)).status).toBe(503));
});

test("the lock names its holder, and a stop during a check leaves no claim, lock or review", async () => {
  const s = await reviewedRepo("gitea", WITH_MODEL);
  const pull = s.open(WEB_CHANGE);
  const model = await modelServer(() => reply.hang());
  const stateDir = scratchFolder();
  const first = spawnWatch(s, stateDir, ["--model", "m"], model.env);
  await eventually(() => expect(model.requests).toHaveLength(1));
  expect(pull.labels).toEqual(["ai-reviewing"]);

  const second = await spawnWatch(s, stateDir, ["--once"]).done;
  expect(second).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`process ${first.child.pid} on ${hostname()}`),
  });
  first.child.kill("SIGTERM");
  expect((await first.done).code).toBe(0);
  expect({ labels: pull.labels, reviews: pull.reviews, stateFiles: readdirSync(stateDir) }).toEqual({
    labels: [],
    reviews: [],
    stateFiles: ["repositories"],
  });
});

test("a stop lets a review that is being posted finish", async () => {
  const s = await reviewedRepo("gitlab");
  const pull = s.open(FIX);
  const { child, done } = spawnWatch(s, scratchFolder(), []);
  s.server.intercept = (sent) => void (isReviewPost(sent) && child.kill("SIGTERM"));
  expect((await done).code).toBe(0);
  expect({ approval: await s.approval(pull), status: s.status(pull), labels: pull.labels }).toEqual({
    approval: "approved",
    status: "success",
    labels: ["ai-reviewed"],
  });
});
