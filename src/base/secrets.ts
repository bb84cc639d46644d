const SECRET_NAME = /(KEY|TOKEN|SECRET|PASSWORD)(_|$)/i;
const SHORTEST_SECRET = 8;

/** Hides the environment's keys and tokens, and passwords in URLs, in text that is about to be shown or stored. */
export function redact(text: string, env: NodeJS.ProcessEnv, more: readonly string[] = []): string {
  const fromEnv = Object.entries(env).flatMap(([name, value = ""]) =>
    SECRET_NAME.test(name) && value.trim().length >= SHORTEST_SECRET ? [value.trim()] : [],
  );
  return [...fromEnv, ...more.filter(Boolean)]
    .sort((a, b) => b.length - a.length)
    .reduce((hidden, secret) => hidden.replaceAll(secret, "[redacted]"), text)
    .replace(/\b(https?:\/\/)[^\s/@]+@/g, "$1[redacted]@");
}
