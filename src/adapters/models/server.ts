import { UserError } from "../../util/errors.js";
import { variable } from "../../util/process/environment.js";

/** The server that a variable such as OPENAI_BASE_URL names. Errors never quote the value, which may contain a key. */
export function serverFrom(env: NodeJS.ProcessEnv, name: string): URL | undefined {
  const value = variable(env, name);
  if (value === undefined) return undefined;
  const url = URL.parse(value);
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  throw new UserError(`${name} is not an http or https URL. Write it in full, as in http://localhost:11434/v1.`);
}

/** The URL without its user, password, query or final slash, so that it can be shown and stored. */
export function displayUrlOf(url: URL): string {
  return url.origin + url.pathname.replace(/\/+$/, "");
}
