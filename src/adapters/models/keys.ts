import { redact } from "../../util/secrets.js";
import { oneLine, shorten } from "../../util/text.js";

/** Hides the secrets in the environment, including those in the query of a variable such as OPENAI_BASE_URL. */
export function hideKeys(text: string, env: NodeJS.ProcessEnv): string {
  const parameters = Object.entries(env).flatMap(([name, url = ""]) =>
    name.endsWith("_BASE_URL") ? [...(URL.parse(url.trim())?.searchParams ?? [])] : [],
  );
  // Numbered, because two URLs may use the same parameter name.
  const secrets = parameters.map(([name, value], index) => [`${index}_${name}`, value]);
  return redact(text, { ...env, ...Object.fromEntries(secrets) });
}

/** What a server or a child said, fit for a message. Keys go before it is cut, since half a key would not be found. */
export function redactedExcerpt(detail: string, env: NodeJS.ProcessEnv): string {
  return shorten(oneLine(hideKeys(detail, env)), 400).replace(/\.$/, "");
}
