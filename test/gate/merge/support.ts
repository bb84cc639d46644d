import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { openClone } from "../../../src/gate/merge/clone.js";
import { gateRoutes } from "../../stand-ins/forge/gate.js";
import type { StandInForge } from "../../stand-ins/forge/server.js";
import { type StoredStatus, setStatus } from "../../stand-ins/forge/statuses.js";
import { useForge } from "../../stand-ins/forge/use.js";
import { invariants } from "../../support/cli.js";
import type { Files } from "../../support/repo.js";

export function policyFile(more = ""): Files {
  return { "invariants/gate.toml": `version = 1\nreviewers = ["review-bot"]\n${more}\n` };
}

/** Requests that change something. GraphQL is only ever asked. */
export function writesTo(server: StandInForge) {
  return server.exchanges.filter(({ method, path }) => method !== "GET" && path !== "/graphql");
}

/** A repository on a forge, and a developer's clone of it. */
export async function hosted(kind: ForgeKind, files: Files = policyFile()) {
  const server = await useForge(kind, { routes: gateRoutes(kind) });
  server.user("review-bot");
  const repo = server.createRepo({ "a.txt": "a", ...files });
  const local = repo.clone();
  const env = server.env("dev");
  const run = (...args: string[]) => invariants(args, { cwd: local.root, env });
  return { server, repo, local, env, run };
}

/** As `hosted`, with an open pull request that the clone has not fetched. */
export async function withPull(kind: ForgeKind, files?: Files, change: Files = { "b.txt": "b" }) {
  const setup = await hosted(kind, files);
  const pull = setup.repo.openPull({ commits: [change] });
  const clone = await openClone({ cwd: setup.local.root, env: setup.env, retryDelayMs: 1 }, "a test");
  const ci = (state: string, name = "build", more: Partial<StoredStatus> = { isJob: true }) =>
    setStatus(setup.repo, pull.head, name, state, more);
  return { ...setup, pull, clone, ci };
}
