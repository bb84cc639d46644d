import { variable } from "./environment.js";

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\]|0\.0\.0\.0)$/;

export interface Proxies {
  httpProxy: string;
  httpsProxy: string;
  noProxy: string;
}

/** The environment's proxy settings, as undici takes them. Null when there are none, or the server is on this machine. */
export function proxiesFor(server: URL, env: NodeJS.ProcessEnv): Proxies | null {
  const setting = (name: string) => variable(env, name) ?? variable(env, name.toUpperCase()) ?? "";
  const proxy = (name: string) => setting(name).replace(/^(?!\w+:\/\/)(?=.)/, "http://");
  const proxies = { httpProxy: proxy("http_proxy"), httpsProxy: proxy("https_proxy"), noProxy: setting("no_proxy") };
  return LOOPBACK.test(server.hostname) || !(proxies.httpProxy || proxies.httpsProxy) ? null : proxies;
}
