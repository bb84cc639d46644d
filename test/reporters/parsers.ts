// Each format is read back as its consumer would read it.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Ajv } from "ajv";
import addFormats from "ajv-formats";
import { micromark } from "micromark";
import { gfm, gfmHtml } from "micromark-extension-gfm";
import { SaxesParser } from "saxes";

export interface SarifRun {
  tool: { driver: { rules: { id: string }[] } };
  invocations: { executionSuccessful: boolean; toolExecutionNotifications: { message: { text: string } }[] }[];
  results: {
    ruleId: string;
    ruleIndex: number;
    level: string;
    message: { text: string };
    baselineState?: string;
    partialFingerprints: Record<string, string>;
    locations: { physicalLocation: { artifactLocation: { uri: string }; region: { startLine: number } } }[];
  }[];
}

function compileSarifSchema() {
  const file = createRequire(import.meta.url).resolve("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");
  // The schema is draft-04, and these two keys are all that a later draft reads differently in it.
  const { $schema: _draft, id: _id, ...schema } = JSON.parse(readFileSync(file, "utf8"));
  return addFormats.default(new Ajv({ strict: false, unicodeRegExp: false })).compile<{ runs: [SarifRun] }>(schema);
}

let validateSarif: ReturnType<typeof compileSarifSchema> | undefined;

/** Throws unless the log is valid against the SARIF 2.1.0 schema. */
export function parseSarif(text: string): SarifRun {
  validateSarif ??= compileSarifSchema();
  const log: unknown = JSON.parse(text);
  if (!validateSarif(log)) throw new Error(JSON.stringify(validateSarif.errors));
  return log.runs[0];
}

/** Throws unless the XML is well-formed. */
export function parseXml(text: string): { name: string; attributes: Record<string, string> }[] {
  const elements: ReturnType<typeof parseXml> = [];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => elements.push({ name, attributes: { ...attributes } }));
  parser.write(text).close();
  return elements;
}

/** GitHub Flavored Markdown as HTML, with raw HTML let through so that a test would see it. */
export function htmlOf(markdown: string): string {
  return micromark(markdown, { allowDangerousHtml: true, extensions: [gfm()], htmlExtensions: [gfmHtml()] });
}

export function tagsOf(html: string): string[] {
  return Array.from(html.matchAll(/<([^/\s>][^\s>]*)/g), ([, tag]) => tag ?? "");
}

/** The lines of a log that the Actions runner would take for commands. */
export function commandsIn(log: string): string[] {
  return log.split(/\r|\n/).filter((line) => /^[\s\u0085]*::|##\[/.test(line.replace(/\p{Cf}/gu, "")));
}
