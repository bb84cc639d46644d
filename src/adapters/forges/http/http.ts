import { setTimeout as sleep } from "node:timers/promises";
import pLimit, { type LimitFunction } from "p-limit";
import pRetry from "p-retry";
import { messageOf, UserError } from "../../../util/errors.js";
import { redact } from "../../../util/secrets.js";
import { shorten } from "../../../util/text.js";
import { ForgeError, isTransientFailure } from "../errors.js";
import { downloadTail } from "./download.js";
import { lightFetch } from "./light-fetch.js";
import { detailOf, requestedWait } from "./retry.js";
import { type Fetch, fetchFor, type RawReply, sendRequest } from "./send-request.js";

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
export type Query = Record<string, string | number | boolean | undefined>;

/** What a forge's API expects of every request. */
export interface ApiConventions {
  /** The environment variables that may hold the token, in order of preference. */
  tokenVariables: readonly string[];
  /** The word before the token in the Authorization header. */
  authScheme: string;
  headers?: Readonly<Record<string, string>>;
}

export interface RequestOptions {
  query?: Query;
  body?: unknown;
  /** Whether sending it twice does no harm. The default is true for GET alone. */
  isRepeatable?: boolean;
}

export interface HttpReply {
  status: number;
  headers: Headers;
  /** Null for an empty body. */
  body: unknown;
}

export interface HttpOptions {
  /** For one attempt, reading the body included. */
  timeoutMs?: number;
  /** The first pause between attempts. It doubles. */
  retryDelayMs?: number;
  concurrency?: number;
  signal?: AbortSignal;
  /** Where proxies are looked up. The default is `process.env`. */
  env?: NodeJS.ProcessEnv;
  /** Receives a line for each request. */
  log?: (line: string) => void;
  /** Receives a line when a rate limit causes a long wait. */
  warn?: (line: string) => void;
}

const RETRIES = 3;
const MAX_WAIT_MS = 120_000;
/** After this many requests in a row have used up their retries, queued requests fail without being sent. */
const FAILURES_OF_AN_OUTAGE = 8;

class RateLimitError extends ForgeError {}

/** Talks JSON to one forge. The token goes to the API's origin and nowhere else. */
export class Http {
  readonly #apiUrl: string;
  readonly #conventions: ApiConventions;
  readonly #token: string | null;
  readonly #options: HttpOptions;
  readonly #limit: LimitFunction;
  #fetch: Promise<Fetch> | undefined;
  #resumeAt = 0;
  #requestCount = 0;
  #failures: ForgeError[] = [];

  constructor(apiUrl: string, conventions: ApiConventions, token: string | null, options: HttpOptions = {}) {
    if (token !== null && !/^[!-~]+$/.test(token)) {
      throw new UserError(
        `The forge's token contains a space or a character that is not printable ASCII. Set ${conventions.tokenVariables.join(" or ")} again.`,
      );
    }
    this.#apiUrl = apiUrl;
    this.#conventions = conventions;
    this.#token = token;
    this.#options = options;
    this.#limit = pLimit(options.concurrency ?? 16);
  }

  get requestCount(): number {
    return this.#requestCount;
  }

  get hasToken(): boolean {
    return this.#token !== null;
  }

  /** The token as git sends it over HTTP. Every forge takes it as the password. */
  get gitAuthorization(): string | null {
    return this.#token && `Basic ${Buffer.from(`x-access-token:${this.#token}`).toString("base64")}`;
  }

  async get(path: string, query?: Query): Promise<unknown> {
    return (await this.request("GET", path, { query })).body;
  }

  /** Sends a write. It is retried only after a rate limit, since a rate-limited request has had no effect. */
  async send(method: Exclude<Method, "GET">, path: string, body?: unknown): Promise<unknown> {
    return (await this.request(method, path, { body })).body;
  }

  /** The end of a long text, such as a log. Empty when the forge does not serve it. */
  getTextTail(path: string): Promise<string> {
    return downloadTail(new URL(`${this.#apiUrl}/${path}`), this.#token, this.#options.env ?? process.env);
  }

  /** `path` is relative to the API root, and its parts are already encoded. Rejects unless the status is 2xx. */
  request(method: Method, path: string, options: RequestOptions = {}): Promise<HttpReply> {
    const { query = {}, body, isRepeatable = method === "GET" } = options;
    const url = new URL(`${this.#apiUrl}/${path}`);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, `${value}`);
    if (this.#limit.activeCount === 0) this.#failures = [];
    return this.#limit(async () => {
      if (this.#failures.length >= FAILURES_OF_AN_OUTAGE) throw this.#failures[0];
      try {
        const reply = await pRetry(() => this.#attempt(method, url, body), {
          retries: RETRIES,
          minTimeout: this.#options.retryDelayMs ?? 200,
          signal: this.#options.signal,
          shouldRetry: ({ error }) =>
            error instanceof RateLimitError ||
            (isRepeatable && error instanceof ForgeError && isTransientFailure(error.status)),
        });
        this.#failures = [];
        return reply;
      } catch (error) {
        if (error instanceof ForgeError && (isTransientFailure(error.status) || error instanceof RateLimitError)) {
          this.#failures.push(error);
        }
        throw error;
      }
    });
  }

  async #attempt(method: Method, url: URL, body: unknown): Promise<HttpReply> {
    const fail = (reason: string, status: number | null, detail = "", Kind = ForgeError) =>
      new Kind(this.#hide(`${method} ${url.origin}${url.pathname} failed: ${reason}`), status, detail);
    const { signal, timeoutMs = 30_000, env = process.env } = this.#options;
    // A rate limit holds back every request, not only the one that met it.
    while (Date.now() < this.#resumeAt) await sleep(this.#resumeAt - Date.now(), null, { signal });
    this.#fetch ??= fetchFor(url, env);
    const defaultFetch = await this.#fetch;
    const send = method === "GET" && defaultFetch === fetch ? lightFetch : defaultFetch;
    this.#requestCount++;
    const deadline = AbortSignal.timeout(timeoutMs);
    const reply = await sendRequest(send, url, {
      method,
      headers: this.#headers(body !== undefined),
      body: JSON.stringify(body),
      signal: signal ? AbortSignal.any([signal, deadline]) : deadline,
    }).catch((error: unknown) => {
      signal?.throwIfAborted();
      const cause = messageOf(error instanceof Error && error.cause ? error.cause : error) || "no connection";
      throw fail(`${deadline.aborted ? `no reply in ${timeoutMs / 1000} s` : cause}. Check the forge's URL.`, null);
    });
    const { status, headers, text, json } = reply;
    this.#options.log?.(`${method} ${url.pathname}${url.search} ${status}`);
    const wait = requestedWait(reply, Date.now());
    if (wait !== null) {
      const reason = `the forge asks for a wait of ${Math.ceil(wait / 1000)} s (status ${status})`;
      if (wait > MAX_WAIT_MS) throw fail(`${reason}. Try again then.`, 429);
      if (Date.now() >= this.#resumeAt) this.#options.warn?.(`Rate limit: ${reason}.`);
      this.#resumeAt = Math.max(this.#resumeAt, Date.now() + wait);
      // A 503 may come from a proxy, after the forge has acted.
      throw fail(`${reason}. Try again later.`, status, "", status === 503 ? ForgeError : RateLimitError);
    }
    if (status >= 300) {
      const detail = shorten(this.#hide(detailOf(reply)), 300);
      throw fail(`${status} ${detail.replace(/\.$/, "")}.${this.#adviceFor(reply)}`, status, detail);
    }
    if (json === undefined && text.trim() !== "") throw fail("the reply is not JSON. Check the forge's URL.", null);
    return { status, headers, body: json ?? null };
  }

  #headers(hasBody: boolean): Record<string, string> {
    const { authScheme, headers } = this.#conventions;
    return {
      accept: "application/json",
      "user-agent": "invariant-gate",
      ...headers,
      ...(hasBody && { "content-type": "application/json" }),
      ...(this.#token && { authorization: `${authScheme} ${this.#token}` }),
    };
  }

  #adviceFor({ status, headers }: RawReply): string {
    const name = this.#conventions.tokenVariables.join(" or ");
    if (status < 400) return ` It redirects to ${headers.get("location")}. If that is your forge, give its URL.`;
    if (![401, 403, 404].includes(status)) return "";
    if (!this.hasToken) return ` No token was sent: set ${name}.`;
    return status === 404 ? ` Check the name, and that ${name} can see it.` : ` Check ${name} and its permissions.`;
  }

  #hide(text: string): string {
    return redact(text, {}, this.#token && this.#token.length > 3 ? [this.#token] : []);
  }
}
