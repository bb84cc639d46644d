// A second forge, which shares no code with the stand-ins: the obvious routes, the required fields and no GraphQL.
import { execFileSync } from "node:child_process";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { type Files, Repo, scratchFolder } from "../../support/repo.js";

export const TOKEN = "plain-token-0123456789";

interface Merged {
  head: string;
  landed: string;
  /** Oldest first. */
  commits: string[];
}

/** Its history is made with the commands that people use, in `work`, and pushed to `bare`. */
export async function plainForge(kind: "gitea" | "github", files: Files) {
  const work = Repo.create(files);
  const bare = new Repo(scratchFolder());
  bare.git("init", "--quiet", "--bare", "--initial-branch=main");
  const pulls: Merged[] = [];
  const pullOf = ({ head, landed }: Merged, index: number) => ({
    number: index + 1,
    title: "Change",
    state: "closed",
    user: { login: "dev" },
    base: { ref: "main" },
    head: { sha: head, repo: null },
    merged_at: "2026-01-02T00:00:00Z",
    merge_commit_sha: landed,
    ...(kind === "gitea" && { merged: true }),
  });

  function rest(path: string): unknown {
    const [, number, part] = /^\/pulls\/(\d+)\/(\w+)$/.exec(path) ?? [];
    const pull = pulls[Number(number) - 1];
    if (path === "/pulls") return pulls.map(pullOf);
    if (path === "/tags") return [{ name: "2026.1.0", commit: { sha: work.git("rev-parse", "2026.1.0") } }];
    if (kind === "github" && /^\/commits\/\w+\/pulls$/.test(path)) return [];
    if (pull && part === "commits")
      return (kind === "gitea" ? pull.commits.toReversed() : pull.commits).map((sha) => ({ sha }));
    const review = { id: 1, user: { login: "ann" }, state: "APPROVED", submitted_at: "2026-01-01T00:00:00Z" };
    return pull && part === "reviews" ? [{ ...review, commit_id: pull.head }] : undefined;
  }

  async function uploadPack(request: IncomingMessage): Promise<Buffer> {
    const isOpening = request.method === "GET";
    const args = ["upload-pack", "--stateless-rpc", ...(isOpening ? ["--advertise-refs"] : []), bare.root];
    const output = execFileSync("git", args, { input: await buffer(request) });
    return Buffer.concat([Buffer.from(isOpening ? "001e# service=git-upload-pack\n0000" : ""), output]);
  }

  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? "", "http://forge");
    const [scheme, secret = ""] = request.headers.authorization?.split(" ") ?? [];
    const token = scheme === "Basic" ? Buffer.from(secret, "base64").toString().split(":")[1] : secret;
    if (token !== TOKEN) return void response.writeHead(401).end();
    if (pathname.startsWith("/acme/shop.git/")) {
      const type = `application/x-git-upload-pack-${request.method === "GET" ? "advertisement" : "result"}`;
      return void response.writeHead(200, { "content-type": type }).end(await uploadPack(request));
    }
    const body = rest(pathname.replace(`/api/${kind === "gitea" ? "v1" : "v3"}/repos/acme/shop`, ""));
    if (body === undefined) return void response.writeHead(404).end('{"message":"Not Found"}');
    response.end(JSON.stringify(Number(searchParams.get("page")) > 1 ? [] : body));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  work.git("tag", "2026.1.0");

  return {
    work,
    bare,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** Commits on a branch from the release, has it approved, lets `land` put it on main, and deletes the branch. */
    merge(commits: Files[], land: (head: string) => void): void {
      work.git("checkout", "--quiet", "--detach", "2026.1.0");
      const made = commits.map((changed) => work.commit(changed));
      const head = made.at(-1) ?? "";
      work.git("checkout", "--quiet", "main");
      land(head);
      pulls.push({ head, commits: made, landed: work.git("rev-parse", "main") });
      work.git("push", "--quiet", "--tags", bare.root, "main", `${head}:refs/pull/${pulls.length}/head`);
    },
    /** As in CI: one branch, and none of the pull requests' refs or commits. */
    clone(): Repo {
      const clone = new Repo(scratchFolder());
      clone.git("clone", "--quiet", "--no-local", "--single-branch", bare.root, ".");
      return clone;
    },
  };
}
