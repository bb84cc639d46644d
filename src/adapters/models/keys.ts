import { redact } from "../../util/secrets.js";
import { oneLine, shorten } from "../../util/text.js";

/**
 * Shortens the output of a server or a child process for a message. Keys are hidden first, because a key that was cut
 * in half would not be recognised.
 */
export function redactedExcerpt(detail: string, env: NodeJS.ProcessEnv): string {
  return shorten(oneLine(redact(detail, env)), 400).replace(/\.$/, "");
}
