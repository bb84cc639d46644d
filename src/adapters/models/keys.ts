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

/**
 * Shortens the output of a server or a child process for a message. Keys are hidden first, because a key that was cut
 * in half would not be recognised.
 */
export function redactedExcerpt(detail: string, env: NodeJS.ProcessEnv): string {
  return shorten(oneLine(hideKeys(detail, env)), 400).replace(/\.$/, "");
}
