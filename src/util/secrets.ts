const SECRET_NAME = /(KEY|TOKEN|SECRET|PASSWORD)(_|$)/i;
const MIN_SECRET_LENGTH = 8;

/** Hides the environment's keys and tokens, and passwords in URLs, in text that is about to be shown or stored. */
export function redact(text: string, env: NodeJS.ProcessEnv, more: readonly string[] = []): string {
  return redactor(env, more)(text);
}

/** As `redact`, for many texts: reading the environment is slow. */
export function redactor(env: NodeJS.ProcessEnv, more: readonly string[] = []): (text: string) => string {
  const fromEnv = Object.entries(env).flatMap(([name, value = ""]) =>
    SECRET_NAME.test(name) && value.trim().length >= MIN_SECRET_LENGTH ? [value.trim()] : [],
  );
  const secrets = [...fromEnv, ...more.filter(Boolean)].sort((a, b) => b.length - a.length);
  return (text) =>
    secrets
      .reduce((hidden, secret) => hidden.replaceAll(secret, "[redacted]"), text)
      .replace(/\b(https?:\/\/)[^\s/@]+@/g, "$1[redacted]@");
}

/** Blanks the body of PEM private keys that sit inside source. Line numbers, and any code in between, stay. */
export function maskPrivateKeys(text: string): string {
  if (!text.includes("PRIVATE KEY")) return text;
  return text.replace(
    /(-----BEGIN [A-Z0-9 ]*PRIVATE KEY(?: BLOCK)?-----)([\s\S]{0,20000}?)(?=-----END )/g,
    (_, begin: string, body: string) =>
      begin + body.replace(/[A-Za-z0-9+/]{40,}={0,2}|[A-Za-z0-9+/]{8,}={0,2}(?=(\\n|[\s"',+])*$)/g, "[private key]"),
  );
}
