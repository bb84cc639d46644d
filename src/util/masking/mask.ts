// Replaces secrets in source with a placeholder that names their kind, so that a rule about hard-coded secrets can
// still fail. Lines keep their numbers.
import { maskPrivateKeys, redactor, secretVariables } from "../secrets.js";
import { CONTEXT_PATTERNS, type SecretPattern, TOKEN_PATTERNS, URL_PATTERNS } from "./patterns.js";
import { findKnownTokens } from "./secretlint.js";

export type Mask = (text: string) => string;

const WORD = /[\w+/=.:-]{16,}/g;
const LONGEST_TOKEN = 2000;

/** Masks secrets of known forms, and the keys in this environment. */
export function secretMasker(env: NodeJS.ProcessEnv): Mask {
  const maskOwnKeys = ownKeyMasker(env);
  return (text) => maskSecrets(maskOwnKeys(text));
}

/** For text that is shown or stored, where even a value that may be an ordinary word is hidden. */
export function secretHider(env: NodeJS.ProcessEnv): Mask {
  const redact = redactor(env);
  return (text) => maskSecrets(redact(text));
}

/** Masks the keys in this environment. A value such as "postgres" is left, or it would vanish from ordinary code. */
export function ownKeyMasker(env: NodeJS.ProcessEnv): Mask {
  let keys: [name: string, value: string][] | undefined;
  return (text) => {
    keys ??= secretVariables(env).filter(isKey);
    return keys.reduce((masked, [name, value]) => masked.replaceAll(value, () => placeholder(`key in ${name}`)), text);
  };
}

/** Masks secrets of known forms. The result depends on the text alone. */
export function maskSecrets(text: string): string {
  let masked = maskPrivateKeys(text);
  // Most texts have no word that could be a secret, and a run on those never loads the rules or compiles the patterns.
  const words = [...new Set(masked.match(WORD))];
  const tokens = words.filter(mayBeToken);
  if (tokens.length > 0) masked = TOKEN_PATTERNS.reduce(maskPattern, maskKnownTokens(masked, tokens));
  if (/:\/\/|(password|passwd|pwd)=/i.test(masked)) masked = URL_PATTERNS.reduce(maskPattern, masked);
  const mayBeRandom = tokens.length > 0 || words.some((word) => /\d/.test(word));
  return mayBeRandom ? CONTEXT_PATTERNS.reduce(maskPattern, masked) : masked;
}

export function hasPlaceholder(text: string): boolean {
  return text.includes("[masked secret: ") || text.includes("[private key]");
}

function isKey([name, value]: [string, string]): boolean {
  const isSomethingElse = /_(FILE|PATH|DIR|NAME|URL|TYPE|HEADER)$|(PROJECT|CACHE|PUBLIC)_KEY$/i.test(name);
  if (isSomethingElse || /\s|^[~.]?\/[a-z.]+\//.test(value)) return false;
  if (/\d/.test(value) && /[a-z]/i.test(value)) return true;
  return value.length >= 16 && /API[_-]?KEY|ACCESS_KEY|TOKEN|SECRET|PASSWORD/i.test(name);
}

function placeholder(kind: string): string {
  return `[masked secret: ${kind}]`;
}

function mayBeToken(word: string): boolean {
  const runs = word.match(/[\w-]{16,}/g) ?? [];
  return runs.some((run) => (run.length >= 20 && /\d/.test(run)) || /[A-Z]{20}|[_-][A-Za-z]{16}|^\w{35}/.test(run));
}

/** The rules see only single words, so they can neither mask a statement nor take long on a long line. */
function maskKnownTokens(text: string, words: readonly string[]): string {
  const content = words
    .filter((word) => word.length <= LONGEST_TOKEN)
    .join("\n")
    .replaceAll("=", "\n");
  const replacements = new Map<string, string>();
  for (const { start, end, kind } of findKnownTokens(content)) {
    const from = content.lastIndexOf("\n", start) + 1;
    const [word = ""] = content.slice(from, from + LONGEST_TOKEN).split("\n", 1);
    const secret = content.slice(start, end);
    // Dotted names can have the form of a token.
    if (secret.includes(".") && !/\d/.test(secret)) continue;
    const masked = (replacements.get(word) ?? word).replace(secret, placeholder(kind));
    replacements.set(word, masked);
  }
  if (replacements.size === 0) return text;
  return text.replace(/[\w+/.:-]{16,}/g, (word, at: number) =>
    text[at + word.length] === "(" ? word : (replacements.get(word) ?? word),
  );
}

function maskPattern(text: string, { kind, pattern, isSecret }: SecretPattern): string {
  return text.replace(pattern, (match, secret: string, at: number) => {
    const isCalled = text[at + match.length] === "(";
    return isCalled || isSecret?.(secret) === false ? match : match.slice(0, -secret.length) + placeholder(kind);
  });
}
