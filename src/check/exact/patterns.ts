import type { Finding } from "../../core/report/report.js";
import { groupBy } from "../../util/collections.js";
import { memo } from "../../util/memo.js";
import { oneLine } from "../../util/text.js";
import type { LanguageDefinition } from "../imports/language.js";
import { LANGUAGES, nameOfLanguage } from "../imports/languages.js";
import { mayMatch, type PatternSyntax } from "../imports/pattern-syntax.js";
import { findMatches } from "./matches.js";
import { compilePattern, isComment, wordsOf } from "./pattern.js";
import type { RuleResult, RuleSources } from "./rule-sources.js";

/** Decides `forbid_patterns`. */
export function checkPatterns(ruleSources: RuleSources): RuleResult {
  const patterns = ruleSources.check.forbid_patterns ?? [];
  if (patterns.length === 0) return {};
  const byLanguage = groupBy(ruleSources.sources, (path) => ruleSources.graph.definitionOf(path) ?? LANGUAGES[0]);
  const rules = memo((syntax: PatternSyntax) => memo((pattern: string) => compilePattern(syntax, pattern)));
  const isValidIn = (language: LanguageDefinition, pattern: string) =>
    language.patternSyntaxes.some((syntax) => rules(syntax)(pattern));

  const languages = [...byLanguage.keys()];
  const names = languages.map(nameOfLanguage).join(" or ");
  const errors = patterns
    .filter((pattern) => !languages.some((language) => isValidIn(language, pattern)))
    .map(
      (pattern) =>
        `The pattern \`${oneLine(pattern)}\` is not valid ${names}. Write one whole expression, statement or type, with $NAME for any one part and $$$ for any number.`,
    );

  for (const pattern of patterns) warnAboutLowerCase(ruleSources, pattern);
  const findings = [...byLanguage].flatMap(([language, paths]) => {
    const valid = patterns.filter((pattern) => isValidIn(language, pattern));
    if (valid.length === 0 && errors.length === 0) {
      ruleSources.warnings.add(
        `No pattern is valid ${nameOfLanguage(language)}, so none was looked for in those files.`,
      );
    }
    return paths.flatMap((path) => valid.flatMap((pattern) => search(ruleSources, path, language, pattern, rules)));
  });
  return { matches: findings, errors };
}

/** `$el` is a name in JavaScript, so only its absence from the code tells that a wildcard was meant. */
function warnAboutLowerCase({ sources, graph, warnings }: RuleSources, pattern: string): void {
  for (const name of pattern.match(/\$\w*[a-z]\w*/g) ?? []) {
    if (sources.some((path) => graph.project.snapshot.text(path)?.includes(name))) continue;
    warnings.add(
      `${name} in \`${oneLine(pattern)}\` matches only itself. A wildcard is in capitals: ${name.toUpperCase()}.`,
    );
  }
}

function search(
  ruleSources: RuleSources,
  path: string,
  language: LanguageDefinition,
  pattern: string,
  rules: (syntax: PatternSyntax) => (pattern: string) => ReturnType<typeof compilePattern>,
): Finding[] {
  const { project } = ruleSources.graph;
  ruleSources.visit(path);
  const text = project.snapshot.text(path) ?? "";
  const words = wordsOf(pattern);
  if (!mayMatch(words, text)) return [];
  const input = language.patternInput?.(path, text) ?? { syntax: language.patternSyntaxes[0], code: text };
  if (input.markup !== undefined && mayMatch(words, input.markup)) {
    ruleSources.warnings.add(
      `${path} may have \`${oneLine(pattern)}\` in its markup, where patterns are not looked for.`,
    );
  }
  const rule = rules(input.syntax)(pattern);
  if (!rule) return [];
  // How a file is parsed may depend on all of its extensions, as with `.d.ts`.
  const extensions = /\.[^/]*$/.exec(path)?.[0] ?? "";
  const { found, unparsedLine } = project.parsed(
    path,
    `pattern ${extensions} ${input.syntax.grammar.name} ${pattern}`,
    () => findMatches({ rule, words, isComment: isComment(pattern) }, input),
  );
  if (unparsedLine && !ruleSources.problems.has(path))
    ruleSources.problems.set(path, `has syntax on line ${unparsedLine} that patterns cannot be matched in`);
  return found
    .filter(({ offset }) => !ruleSources.isTestCode(path, offset))
    .map(({ line }) =>
      ruleSources.finding(path, line, { note: `matches the forbidden pattern \`${oneLine(pattern)}\`` }),
    );
}
