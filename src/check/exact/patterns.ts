import type { Finding } from "../../core/report/report.js";
import { groupBy } from "../../util/collections.js";
import { memo } from "../../util/memo.js";
import { oneLine } from "../../util/text.js";
import type { Language } from "../imports/edge.js";
import { extensionOf, scriptOf } from "../imports/javascript/script.js";
import { LANGUAGE_NAMES } from "../imports/languages.js";
import type { Grammar } from "../imports/syntax.js";
import { findMatches, mayMatch } from "./matches.js";
import { compilePattern, isComment, wordsOf } from "./pattern.js";
import type { RuleSources } from "./rule-sources.js";

interface PatternResults {
  findings: Finding[];
  /** Patterns that cannot be used, as whole sentences. */
  mistakes: string[];
}

/** Decides `forbid_patterns`. */
export function checkPatterns(reading: RuleSources): PatternResults {
  const patterns = reading.check.forbid_patterns ?? [];
  if (patterns.length === 0) return { findings: [], mistakes: [] };
  const byLanguage = groupBy(reading.sources, (path) => reading.graph.languageOf(path) ?? "javascript");
  const rules = memo((grammar: Grammar) => memo((pattern: string) => compilePattern(grammar, pattern)));
  const suits = (language: Language, pattern: string) =>
    (language === "javascript" ? (["TypeScript", "Tsx"] as const) : [language]).some((grammar) =>
      rules(grammar)(pattern),
    );

  const languages = [...byLanguage.keys()];
  const names = languages.map((language) => LANGUAGE_NAMES[language]).join(" or ");
  const mistakes = patterns
    .filter((pattern) => !languages.some((language) => suits(language, pattern)))
    .map(
      (pattern) =>
        `The pattern \`${oneLine(pattern)}\` is not valid ${names}. Write one whole expression, statement or type, with $NAME for any one part and $$$ for any number.`,
    );

  for (const pattern of patterns) warnOfLowerCase(reading, pattern);
  const findings = [...byLanguage].flatMap(([language, paths]) => {
    const suited = patterns.filter((pattern) => suits(language, pattern));
    if (suited.length === 0 && mistakes.length === 0) {
      reading.warnings.add(`No pattern is valid ${LANGUAGE_NAMES[language]}, so none was looked for in those files.`);
    }
    return paths.flatMap((path) => suited.flatMap((pattern) => search(reading, path, language, pattern, rules)));
  });
  return { findings, mistakes };
}

/** `$el` is a name in JavaScript, so only its absence from the code tells that a wildcard was meant. */
function warnOfLowerCase({ sources, graph, warnings }: RuleSources, pattern: string): void {
  for (const name of pattern.match(/\$\w*[a-z]\w*/g) ?? []) {
    if (sources.some((path) => graph.project.snapshot.text(path)?.includes(name))) continue;
    warnings.add(
      `${name} in \`${oneLine(pattern)}\` matches only itself. A wildcard is in capitals: ${name.toUpperCase()}.`,
    );
  }
}

function search(
  reading: RuleSources,
  path: string,
  language: Language,
  pattern: string,
  rules: (grammar: Grammar) => (pattern: string) => ReturnType<typeof compilePattern>,
): Finding[] {
  const { project } = reading.graph;
  reading.visit(path);
  const text = project.snapshot.text(path) ?? "";
  const words = wordsOf(pattern);
  if (!mayMatch(words, text)) return [];
  const script = language === "javascript" ? scriptOf(extensionOf(path), text) : undefined;
  if (script?.markup !== undefined && mayMatch(words, script.markup)) {
    reading.warnings.add(`${path} may have \`${oneLine(pattern)}\` in its markup, where patterns are not looked for.`);
  }
  const grammar = language !== "javascript" ? language : script?.dialects[0]?.endsWith("x") ? "Tsx" : "TypeScript";
  const rule = rules(grammar)(pattern);
  if (!rule) return [];
  const { found, doubt } = project.parsed(path, `pattern ${extensionOf(path)} ${grammar} ${pattern}`, () =>
    findMatches({ grammar, rule, words, isComment: isComment(pattern) }, script?.code ?? text, script?.dialects[0]),
  );
  if (doubt && !reading.problems.has(path))
    reading.problems.set(path, `has syntax on line ${doubt} that patterns cannot be matched in`);
  return found
    .filter(({ offset }) => !reading.isTestCode(path, offset))
    .map(({ line }) => reading.finding(path, line, { note: `matches the forbidden pattern \`${oneLine(pattern)}\`` }));
}
