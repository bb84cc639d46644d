import { listAt, textAt, valueAt } from "../../../util/json.js";
import { oneLine, shorten } from "../../../util/text.js";
import { ForgeError, hasStatus } from "../errors.js";
import type { Http } from "../http/http.js";

/** The server has no GraphQL API, or its schema lacks a field in the query. The caller can fall back to REST. */
export class NoGraphqlError extends ForgeError {
  override name = "NoGraphqlError";
}

/** Runs a query or a mutation, and gives its `data`. A partial answer is a failure. Only queries are retried. */
export async function graphql(
  http: Http,
  query: string,
  variables: Record<string, unknown> = {},
  isRepeatable = !/^\s*mutation\b/.test(query),
): Promise<unknown> {
  if (!http.hasToken) throw new NoGraphqlError("GitHub's GraphQL needs a token. Set GITHUB_TOKEN or GH_TOKEN.");
  // From /api/v3 this leads to /api/graphql, and from api.github.com to /graphql.
  const { body } = await http
    .request("POST", "../graphql", { body: { query, variables }, isRepeatable })
    .catch((error: unknown) => {
      throw hasStatus(error, 400, 404, 405, 410, 501) ? new NoGraphqlError(error.message, error.status) : error;
    });
  const errors = listAt(body, "errors");
  const data = valueAt(body, "data");
  if (errors.length === 0 && data) return data;
  const detail = shorten(oneLine(errors.map((error) => textAt(error, "message")).join(" ")), 300) || "it sent no data";
  // What a server does not offer gives errors that have a place in the query but no type.
  const isRefused = errors.length > 0 && errors.every((error) => isSchemaError(error));
  throw new (isRefused ? NoGraphqlError : ForgeError)(`GitHub's GraphQL failed: ${detail}`, null, detail);
}

function isSchemaError(error: unknown): boolean {
  return !textAt(error, "type") && listAt(error, "locations").length > 0;
}
