import type { IncomingHttpHeaders } from "node:http";
import type { StoredPull, User } from "./model.js";
import type { HostedRepo } from "./repo.js";
import type { StandInForge } from "./server.js";

export interface Answer {
  /** The default is 200. */
  status?: number;
  headers?: Record<string, string>;
  /** Sent as JSON. */
  body?: unknown;
  /** Sent as it is, in place of `body`. */
  text?: string;
}

export interface Sent {
  method: string;
  /** From the API root, still encoded, such as /repos/acme/shop/pulls. GraphQL is /graphql. */
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: unknown;
}

export interface Call extends Sent {
  forge: StandInForge;
  user: User;
  params: Record<string, string>;
  /** From {owner}/{repo} or {project}. Reading it answers 404 when there is none. */
  readonly repo: HostedRepo;
  /** From {number}. Reading it answers 404 when there is none. */
  readonly pull: StoredPull;
}

/** Handlers by method and path, such as "GET /repos/{owner}/{repo}/pulls/{number}". */
export type Routes = Record<string, (call: Call) => Answer | Promise<Answer>>;

/** Throw it from a handler to answer with an error. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function found<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new Refusal(404, "Not Found");
  return value;
}

/** The values of a template's {names} in a path, or null when the path has another shape. */
export function matchPath(template: string, path: string): Record<string, string> | null {
  const [wanted, steps] = [template.split("/"), path.split("/")];
  if (wanted.length !== steps.length) return null;
  const params: Record<string, string> = {};
  for (const [index, step] of wanted.entries()) {
    if (/^\{[^}]+\}$/.test(step)) params[step.slice(1, -1)] = decodeURIComponent(steps[index] ?? "");
    else if (step !== steps[index]) return null;
  }
  return params;
}

/** One page of a list, with the headers that this kind of forge sends. */
export function paged<T>({ forge, query, path }: Call, all: readonly T[], show: (item: T) => unknown): Answer {
  const { kind } = forge;
  const most = forge.options.pageLimit ?? (kind === "gitea" ? 50 : 100);
  const size = Math.min(
    most,
    Number(query.get(kind === "gitea" ? "limit" : "per_page") ?? (kind === "gitlab" ? 20 : 30)),
  );
  const page = Number(query.get("page") ?? 1);
  const hasMore = page * size < all.length;
  const next = new URLSearchParams({ ...Object.fromEntries(query), page: String(page + 1) });
  // Gitea builds links from its configured root, which need not be the address that was called.
  const root = forge.options.linkRoot ?? forge.apiUrl;
  return {
    headers: {
      ...(hasMore && { link: `<${root}${path}?${next}>; rel="next"` }),
      ...(kind === "gitea" && { "x-total-count": String(all.length) }),
      ...(kind === "gitlab" && { "x-next-page": hasMore ? String(page + 1) : "" }),
    },
    body: all.slice((page - 1) * size, page * size).map(show),
  };
}

/** UTC, in whole seconds. */
export function utc(time: number): string {
  return new Date(time).toISOString().replace(/\.\d+Z$/, "Z");
}

/** `state` is open, closed (merged ones included) or all. The latest updated comes first. */
export function pullsIn({ pulls }: HostedRepo, state: string | null): StoredPull[] {
  return pulls
    .filter((pull) => state === "all" || (pull.state === "open") === (state !== "closed"))
    .sort((a, b) => b.updatedAt - a.updatedAt);
}
