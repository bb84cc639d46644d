import { Http } from "../../../src/adapters/forges/http/http.js";
import { type ForgeKind, tokenFor } from "../../../src/adapters/forges/location.js";
import { FORGES } from "../../../src/adapters/forges/table.js";

interface Server {
  kind: ForgeKind;
  apiUrl: string;
  env(): NodeJS.ProcessEnv;
}

/** For requests that the product never sends, as when a test changes a setting through the forge's API. */
export function rawApi(server: Server, slug: string): { http: Http; route: string } {
  const { kind, apiUrl } = server;
  const env = server.env();
  const route = kind === "gitlab" ? `projects/${encodeURIComponent(slug)}` : `repos/${slug}`;
  return { http: new Http(apiUrl, FORGES[kind].api, tokenFor(kind, env), { env, retryDelayMs: 1 }), route };
}
