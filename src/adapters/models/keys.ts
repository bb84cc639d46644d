import { variable } from "../../util/process/environment.js";
import { redact } from "../../util/secrets.js";
import { oneLine, shorten } from "../../util/text.js";

const URL_VARIABLES = ["OPENAI_BASE_URL", "ANTHROPIC_BASE_URL"];

/** Hides the environment's secrets, and what a server's URL carries in its query. */
export function hideKeys(text: string, env: NodeJS.ProcessEnv): string {
  const inQueries = URL_VARIABLES.flatMap((name) => [...(URL.parse(variable(env, name) ?? "")?.searchParams ?? [])]);
  return redact(text, { ...env, ...Object.fromEntries(inQueries) });
}

/** What a server or a child said, fit for a message. Keys go before it is cut, since half a key would not be found. */
export function redactedExcerpt(said: string, env: NodeJS.ProcessEnv): string {
  return shorten(oneLine(hideKeys(said, env)), 400).replace(/\.$/, "");
}
