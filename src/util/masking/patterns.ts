// Secrets that secretlint's preset does not find. No pattern matches a space, a quote or a bracket as part of a secret,
// so none can cover a statement. Every repeat is bounded or starts once in a word, which keeps matching linear.

export interface SecretPattern {
  kind: string;
  /** Its first group is the secret, and ends the match. */
  pattern: RegExp;
  /** Tells a secret from a name or a placeholder of the same shape. */
  isSecret?(text: string): boolean;
}

const token = (source: string) => new RegExp(`(?<![\\w-])(${source})(?![\\w-])`, "g");
const assignedTo = (name: string, value: string) =>
  new RegExp(`(?:${name})["'\\]]{0,2}(?:: ?&?str(?:ing)?)?[ \\t]{0,40}(?::=|=>|[:=,])[ \\t]{0,40}${value}`, "gi");
const VARIABLE = /^(\$\w+|%\(?\w+%?|#\w+|\*+|\.+|x+|:\w+|pass(word)?|pwd|secret|token)$/i;

export const TOKEN_PATTERNS: SecretPattern[] = [
  { kind: "AWS access key", pattern: token("A[KS]IA[A-Z0-9]{16}") },
  { kind: "Google API key", pattern: token("AIza[\\w-]{35}") },
  { kind: "Google OAuth secret", pattern: token("GOCSPX-[\\w-]{28}|ya29\\.[\\w-]{40,400}") },
  { kind: "Stripe key", pattern: token("[sr]k_(?:live|test)_[A-Za-z0-9]{16,200}|whsec_[A-Za-z0-9]{24,100}") },
  { kind: "Anthropic API key", pattern: token("sk-ant-[a-z]{3,5}\\d\\d-[\\w-]{20,300}") },
  { kind: "OpenAI API key", pattern: token("sk-(?:proj|svcacct|admin)-[\\w-]{20,300}") },
  { kind: "API key", pattern: token("(?:sk|xai|pplx)-(?:or-v1-)?[A-Za-z0-9]{20,200}") },
  { kind: "PyPI token", pattern: token("pypi-AgE[\\w-]{50,1000}") },
  { kind: "DigitalOcean token", pattern: token("do[opr]_v1_[a-f0-9]{64}") },
  { kind: "JSON web token", pattern: token("eyJ[\\w-]{10,2000}\\.eyJ[\\w-]{10,8000}\\.[\\w-]{20,2000}") },
];

/** Secrets that are known by what stands before them. */
export const CONTEXT_PATTERNS: SecretPattern[] = [
  {
    kind: "AWS secret key",
    pattern: assignedTo("secret_?access_?key|aws_?secret(?:_?key)?", `["'\`]?([A-Za-z0-9/+]{40})(?![\\w/+])`),
    isSecret: (text: string) => /\d/.test(text),
  },
  { kind: "Azure key", pattern: /(?:AccountKey|SharedAccessKey)=([A-Za-z0-9/+]{40,100}={0,2})/g },
  { kind: "bearer token", pattern: /\bBearer ([\w+/=.~-]{20,2000})/g, isSecret: looksRandom },
  {
    kind: "key or password",
    pattern: assignedTo(
      "(?:api|access|secret|private|auth|signing|encryption)[_-]?key|secret|token|passw(?:or)?d",
      `["'\`]?([\\w+/=-]{16,500})(?=["'\`&]|[ \\t]{0,9}$)`,
    ),
    isSecret: looksRandom,
  },
].map((one) => ({ ...one, pattern: new RegExp(one.pattern, `${one.pattern.flags}m`) }));

export const URL_PATTERNS: SecretPattern[] = [
  {
    kind: "password",
    pattern: /:\/\/[\w.%+~@${}-]{0,100}:([^\s"'`/\\(){}<>[\];|]{1,200})(?=@[\w[${%])/g,
    isSecret: (text) => !VARIABLE.test(text),
  },
  {
    kind: "password",
    pattern: /[?&;](?:password|passwd|pwd)=([^\s"'`\\(){}<>[\];|&,]{4,200})(?=["'`&;])/gi,
    isSecret: (text) => !VARIABLE.test(text),
  },
];

/** Names and paths change between letters and digits only now and then. */
function looksRandom(text: string): boolean {
  const changes = text.match(/[a-z](?=[A-Z\d])|[A-Z](?=\d)|\d(?=[A-Za-z])/g)?.length ?? 0;
  return /\d/.test(text) && changes >= Math.max(4, text.length / 5);
}
