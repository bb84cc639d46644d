// A forge on loopback. To serve more, pass `routes` (and `graphql`), or call `addRoutes`: later tables come first.

import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { FORGES } from "../../../src/adapters/forges/table.js";
import type { Files } from "../../support/repo.js";
import { giteaRoutes } from "./gitea.js";
import { githubRoutes } from "./github.js";
import { type GraphqlExtension, graphqlRoutes } from "./github-graphql.js";
import { gitlabRoutes } from "./gitlab.js";
import { Clock, type User } from "./model.js";
import { HostedRepo } from "./repo.js";
import { type Answer, type Call, found, matchPath, Refusal, type Routes, type Sent } from "./route.js";

export const FORGE_KINDS = ["gitea", "github", "gitlab"] as const;

export interface StandInOptions {
  routes?: Routes;
  graphql?: GraphqlExtension[];
  /** Such as "/git". */
  subPath?: string;
  latencyMs?: number;
  /** The server's own cap on a page, applied without a word. */
  pageLimit?: number;
  linkRoot?: string;
  /** Gitea 1.23 and Forgejo 9: lists show the live branch as the head. GitLab: approvals have no time. */
  isOld?: boolean;
}

export interface Exchange extends Sent {
  answer: Answer;
  /** Answered by an interceptor, so it need not follow the API's description. */
  isInjected: boolean;
}

/** Sees each request first. It may answer, drop the connection, or give nothing to let the request through. */
export type Interceptor = (sent: Sent) => Answer | "drop" | undefined | Promise<Answer | "drop" | undefined>;

const ROUTES: Record<ForgeKind, Routes> = {
  gitea: giteaRoutes,
  github: { ...githubRoutes, ...graphqlRoutes },
  gitlab: gitlabRoutes,
};
const API_PATHS: Record<ForgeKind, string> = { gitea: "/api/v1", github: "/api/v3", gitlab: "/api/v4" };

export class StandInForge {
  readonly clock = new Clock();
  readonly repos = new Map<string, HostedRepo>();
  readonly users = new Map<string, User>();
  readonly exchanges: Exchange[] = [];
  intercept: Interceptor | null = null;
  /** The web root. Set by `listen`. */
  url = "";
  readonly #tables: Routes[];
  readonly #server = createServer((request, response) => void this.#serve(request, response));
  #lastId = 100;

  constructor(
    readonly kind: ForgeKind,
    readonly options: StandInOptions = {},
  ) {
    this.#tables = [options.routes ?? {}, ROUTES[kind]];
  }

  get apiUrl(): string {
    return this.url + API_PATHS[this.kind];
  }

  async listen(): Promise<this> {
    await new Promise<void>((resolve) => this.#server.listen(0, "127.0.0.1", resolve));
    this.url = `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}${this.options.subPath ?? ""}`;
    return this;
  }

  async close(): Promise<void> {
    this.#server.closeAllConnections();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  addRoutes(routes: Routes): void {
    this.#tables.unshift(routes);
  }

  nextId(): number {
    return ++this.#lastId;
  }

  /** Creates the account when it is first named. */
  user(login: string): User {
    const user = this.users.get(login) ?? { id: this.nextId(), login, token: `token-of-${login}-0123456789` };
    this.users.set(login, user);
    return user;
  }

  /** With files, `main` starts with one commit. */
  createRepo(files?: Files, slug = "acme/shop"): HostedRepo {
    const repo = new HostedRepo(this, slug);
    this.repos.set(slug, repo);
    if (files) repo.pushDirectly(files, "Start");
    return repo;
  }

  /** The environment in which the product talks to this forge as that user. */
  env(login = "review-bot"): Record<string, string> {
    const token = { [FORGES[this.kind].api.tokenVariables[0] ?? ""]: this.user(login).token };
    return { INVARIANTS_FORGE: this.kind, INVARIANTS_FORGE_URL: this.url, ...token };
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = new URL(request.url ?? "", this.url);
    const whole = url.origin + url.pathname;
    const isGraphql = whole === `${this.url}/api/graphql`;
    const inApi = whole.startsWith(`${this.apiUrl}/`) ? whole.slice(this.apiUrl.length) : `/outside${url.pathname}`;
    const body = await text(request).catch(() => "");
    const sent: Sent = {
      method: request.method ?? "",
      path: isGraphql ? "/graphql" : inApi,
      query: url.searchParams,
      headers: request.headers,
      body: body === "" ? undefined : JSON.parse(body),
    };
    if (this.options.latencyMs) await sleep(this.options.latencyMs);
    const injected = await this.intercept?.(sent);
    if (injected === "drop") return void response.destroy();
    const answer = injected ?? (await this.answer(sent));
    this.exchanges.push({ ...sent, answer, isInjected: injected !== undefined });
    response.writeHead(answer.status ?? 200, { "content-type": "application/json", ...answer.headers });
    response.end(answer.text ?? JSON.stringify(answer.body));
  }

  /** What the routes say. An interceptor can call it to let a write happen and then lose the reply. */
  async answer(sent: Sent): Promise<Answer> {
    try {
      const token = sent.headers.authorization?.replace(/^(token|Bearer) /, "") ?? sent.headers["private-token"];
      const user = [...this.users.values()].find((known) => known.token === token);
      if (!user) throw new Refusal(401, "Bad credentials");
      for (const [key, handle] of this.#tables.flatMap((table) => Object.entries(table))) {
        const [method, template = ""] = key.split(" ");
        const params = method === sent.method ? matchPath(template, sent.path) : null;
        if (params) return await handle(this.#callOf(sent, user, params));
      }
      throw new Refusal(404, "Not Found");
    } catch (error) {
      if (error instanceof Refusal) return { status: error.status, body: { message: error.message } };
      return { status: 500, body: { message: `The stand-in broke: ${error instanceof Error ? error.stack : error}` } };
    }
  }

  #callOf(sent: Sent, user: User, params: Record<string, string>): Call {
    const slug = params.project ?? `${params.owner}/${params.repo}`;
    const repo = this.repos.get(slug) ?? [...this.repos.values()].find(({ id }) => String(id) === slug);
    repo?.sync();
    return {
      ...sent,
      forge: this,
      user,
      params,
      get repo() {
        return found(repo);
      },
      get pull() {
        return found(repo?.pulls[Number(params.number) - 1]);
      },
    };
  }
}

/** The caller closes it. In a test, `useForge` of ./use.ts does that and checks conformance too. */
export function startForge(kind: ForgeKind, options?: StandInOptions): Promise<StandInForge> {
  return new StandInForge(kind, options).listen();
}
