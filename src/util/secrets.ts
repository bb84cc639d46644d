const SECRET_NAME = /(KEY|TOKEN|SECRET|PASSWORD)(_|$)/i;
const SHORTEST_SECRET = 8;

/** Hides the environment's keys and tokens, and passwords in URLs, in text that is about to be shown or stored. */
export function redact(text: string, env: NodeJS.ProcessEnv, more: readonly string[] = []): string {
  return redactor(env, more)(text);
}

/** As `redact`, for many texts: reading the environment is slow. */
export function redactor(env: NodeJS.ProcessEnv, more: readonly string[] = []): (text: string) => string {
  const fromEnv = secretVariables(env).map(([, value]) => value);
  const secrets = [...fromEnv, ...more.filter(Boolean)].sort((a, b) => b.length - a.length);
  return (text) =>
    secrets
      .reduce((hidden, secret) => hidden.replaceAll(secret, "[redacted]"), text)
      .replace(/\b(https?:\/\/)[^\s/@]+@/g, "$1[redacted]@");
}

/** The secrets in an environment, longest first, including those in the query of a variable such as OPENAI_BASE_URL. */
export function secretVariables(env: NodeJS.ProcessEnv): [name: string, value: string][] {
  const variables = Object.entries(env).flatMap(([name, value = ""]): [string, string][] =>
    name.endsWith("_BASE_URL") ? [...(URL.parse(value.trim())?.searchParams ?? [])] : [[name, value.trim()]],
  );
  return variables
    .filter(([name, value]) => SECRET_NAME.test(name) && value.length >= SHORTEST_SECRET)
    .sort(([, a], [, b]) => b.length - a.length);
}

const PEM_MARKER = /-----(?:BEGIN [A-Z0-9 ]{0,40}PRIVATE KEY(?: BLOCK)?-----|(END) )/g;
const LONGEST_PEM = 20_000;

/** Blanks the body of PEM private keys that sit inside source. Line numbers, and any code in between, stay. */
export function maskPrivateKeys(text: string): string {
  if (!text.includes("PRIVATE KEY")) return text;
  let masked = "";
  let copied = 0;
  let bodyStart: number | undefined;
  for (const { 0: marker, 1: isEnd, index } of text.matchAll(PEM_MARKER)) {
    if (bodyStart !== undefined && index - bodyStart > LONGEST_PEM) bodyStart = undefined;
    if (!isEnd) bodyStart ??= index + marker.length;
    else if (bodyStart !== undefined) {
      masked += text.slice(copied, bodyStart) + maskBase64(text.slice(bodyStart, index));
      copied = index;
      bodyStart = undefined;
    }
  }
  return masked + text.slice(copied);
}

/** Masks the full lines of a key, and its shorter last one. */
function maskBase64(body: string): string {
  let end = body.length;
  while (/[\s"',+]/.test(body.charAt(end - 1)) || body.endsWith("\\n", end)) end -= body[end - 1] === "n" ? 2 : 1;
  return body.replace(/([A-Za-z0-9+/]{8,})={0,2}/g, (run, letters: string, at: number) => {
    const isCalled = body[at + run.length] === "(";
    return !isCalled && (letters.length >= 40 || at + run.length >= end) ? "[private key]" : run;
  });
}
