import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { openForge } from "../../../src/adapters/forges/connect.js";
import { fetchPull } from "../../../src/gate/review/fetch.js";
import { requireOpenPull } from "../../../src/gate/review/reviewer.js";
import { mergeBase } from "../../../src/util/git/repository.js";
import { Repo, scratchFolder } from "../../support/repo.js";
import { FIX, reviewedRepo } from "./reviewed-repo.js";

const TOKEN = "s3cr$t-'token'-0123";

/** Git's own HTTP backend on loopback, behind a password. It notes the passwords that it is offered. */
async function gitOverHttp(bare: string) {
  const offered = new Set<string>();
  const server = createServer(async (request, response) => {
    const input = await buffer(request);
    const [, password] = atob(request.headers.authorization?.split(" ")[1] ?? "").split(":");
    if (password) offered.add(password);
    if (password !== TOKEN) return void response.writeHead(401, { "www-authenticate": 'Basic realm="git"' }).end();
    const [path = "", query = ""] = (request.url ?? "").replace("/acme/shop.git", "").split("?");
    const env = {
      ...process.env,
      ...{ GIT_HTTP_EXPORT_ALL: "1", GIT_PROJECT_ROOT: bare, PATH_INFO: path, QUERY_STRING: query },
      ...{ REQUEST_METHOD: request.method, CONTENT_TYPE: request.headers["content-type"] },
      GIT_PROTOCOL: String(request.headers["git-protocol"]),
    };
    const output = execFileSync("git", ["http-backend"], { env, input });
    const start = output.indexOf("\r\n\r\n");
    const type = /Content-Type: (.*)/.exec(output.subarray(0, start).toString())?.[1] ?? "";
    response.writeHead(200, { "content-type": type }).end(output.subarray(start + 4));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, offered };
}

test("the token is offered to the forge alone, and is stored nowhere", async () => {
  const s = await reviewedRepo("github");
  const pull = requireOpenPull(await s.forge.pull(s.open(FIX).number));
  const [own, other] = await Promise.all([gitOverHttp(s.repo.bare.path), gitOverHttp(s.repo.bare.path)]);
  const forge = await openForge({ ...s.forge.location, url: own.url }, null);
  const clone = Repo.create();
  clone.git("config", "credential.helper", `store --file ${clone.path("stored")}`);
  const fetchFrom = (url: string) =>
    fetchPull({ root: clone.root, remote: `${url}/acme/shop.git`, token: TOKEN }, forge, pull);

  await expect(fetchFrom(other.url)).rejects.toThrow("Cannot fetch from");
  expect(await fetchFrom(own.url)).toBe(s.repo.tip());
  expect({ offeredToOwn: [...own.offered], offeredToOther: [...other.offered] }).toEqual({
    offeredToOwn: [TOKEN],
    offeredToOther: [],
  });
  expect(existsSync(clone.path("stored"))).toBe(false);
  expect(clone.read(".git/config")).not.toContain(TOKEN);
});

test("a shallow clone is deepened, and a pull ref that lags behind does not matter", async () => {
  const s = await reviewedRepo("gitea");
  const [start, stored] = [s.repo.tip(), s.open(FIX)];
  s.repo.pushDirectly({ "later.txt": "x" });
  s.repo.bare.setRef(s.repo.pullRef(1), start);
  const root = scratchFolder();
  new Repo(root).git("clone", "--quiet", "--depth=1", `file://${s.repo.bare.path}`, ".");
  const base = await fetchPull(
    { root, remote: "origin", token: null },
    s.forge,
    requireOpenPull(await s.forge.pull(1)),
  );
  expect(await mergeBase(root, base, stored.head)).toBe(start);
});
