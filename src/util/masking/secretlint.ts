// Runs the rules of secretlint's recommended preset. Its engine is not used, because that is asynchronous and lets a
// comment in the source switch the rules off.
import { createRequire } from "node:module";
import { once } from "../memo.js";

export interface SecretSpan {
  start: number;
  end: number;
  kind: string;
}

interface Rule {
  meta: { id: string };
  create(
    context: { createTranslator(): (id: string) => string; report(found: Found): void },
    options: { enableIDScanRule: boolean },
  ): { file?(source: { content: string }): unknown };
}

interface Found {
  range: [number, number];
}

/** These read whole files or URLs, or report more than the secret. patterns.ts and `maskPrivateKeys` cover them. */
const UNUSED = /-(gcp|privatekey|basicauth|database-connection-string|filter-comments)$/;
const KINDS: Record<string, string> = {
  aws: "AWS access key",
  github: "GitHub token",
  gitlab: "GitLab token",
  openai: "OpenAI API key",
  anthropic: "Anthropic API key",
  sendgrid: "SendGrid API key",
  huggingface: "Hugging Face token",
  "hashicorp-vault": "Vault token",
  npm: "npm token",
};

const loadRules = once(() => {
  const { rules }: { rules: Rule[] } = createRequire(import.meta.url)("@secretlint/secretlint-rule-preset-recommend");
  return rules.filter(({ meta }) => !UNUSED.test(meta.id));
});

export function findKnownTokens(content: string): SecretSpan[] {
  const spans: SecretSpan[] = [];
  for (const rule of loadRules()) {
    const name = rule.meta.id.replace("@secretlint/secretlint-rule-", "");
    const kind = KINDS[name] ?? `${name.charAt(0).toUpperCase()}${name.slice(1)} token`;
    const report = ({ range: [start, end] }: Found) => spans.push({ start, end, kind });
    rule.create({ createTranslator: () => (id) => id, report }, { enableIDScanRule: true }).file?.({ content });
  }
  return spans;
}
