import type { Finding } from "../../core/report/report.js";
import { groupBy } from "../../util/collections.js";
import { memo } from "../../util/memo.js";
import { oneLine } from "../../util/text.js";
import type { LanguageDefinition } from "../imports/language.js";
import { LANGUAGES, nameOfLanguage } from "../imports/languages.js";
import { mayMatch, type PatternSyntax } from "../imports/pattern-syntax.js";
import { describeParserFailure } from "../imports/syntax.js";
import { IGNORE_WORD } from "../suppress/ignores.js";
import { findMatches } from "./matches.js";
import { codeInPage, linesMentioning } from "./mentions.js";
import { compilePattern, isComment, simplificationsFor, wordsOf } from "./pattern.js";
import type { RuleResult, RuleSources } from "./rule-sources.js";
import { unreadSourceDoubt } from "./unread-source.js";

/** Decides `forbid_patterns`. */
export function checkPatterns(ruleSources: RuleSources): RuleResult {
  const patterns = ruleSources.check.forbid_patterns ?? [];
  if (patterns.length === 0) return { couldHide: () => false };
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

  for (const pattern of patterns) {
    doubtUnreadSources(ruleSources, pattern);
    doubtLowerCase(ruleSources, pattern, (meant) =>
      [...byLanguage].some(([language, paths]) =>
        paths.some((path) => searchSafely(ruleSources, path, language, meant, rules).length > 0),
      ),
    );
  }
  const findings = [...byLanguage].flatMap(([language, paths]) => {
    const valid = patterns.filter((pattern) => isValidIn(language, pattern));
    if (valid.length === 0 && errors.length === 0) {
      const message = `No pattern is valid ${nameOfLanguage(language)}, so none was looked for in those files`;
      ruleSources.doubts.push({ cause: "entry", decisive: false, message });
    }
    return paths.flatMap((path) =>
      valid.flatMap((pattern) => searchSafely(ruleSources, path, language, pattern, rules)),
    );
  });
  return { matches: findings, errors, couldHide: () => false };
}

function doubtUnreadSources({ unreadSources, graph, doubts }: RuleSources, pattern: string): void {
  for (const path of unreadSources) {
    const text = graph.project.snapshot.text(path);
    const code = text !== null && /\.html?$/i.test(path) ? codeInPage(text) : text;
    if (code === null || linesMentioning(pattern, code).length > 0)
      doubts.push({ ...unreadSourceDoubt(path, true), decisive: true });
  }
}

/** Names that people give a wildcard. Any other, such as `$http` or `$queryRaw`, is probably a real one. */
const PLACEHOLDER =
  /^\$+([a-z]\d?|_\w*|(arg|param|name|key|val|value|expr|var|fn|func|obj|object|prop|method|msg|message|url|body|type|rest|cond|err|error|any|foo|bar)s?)$/;

/** `$el` is a name in JavaScript, so only its absence from the code tells that a wildcard was meant. */
function doubtLowerCase(rule: RuleSources, pattern: string, hasMatches: (pattern: string) => boolean): void {
  for (const name of pattern.match(/\$+\w*[a-z]\w*/g) ?? []) {
    if (rule.sources.some((path) => rule.graph.project.snapshot.text(path)?.includes(name))) continue;
    const message = `${name} in \`${oneLine(pattern)}\` matches only itself`;
    const remedy = `A wildcard is in capitals: ${name.toUpperCase()}.`;
    const meant = pattern.replace(/\$+\w+/g, (other) => (PLACEHOLDER.test(other) ? other.toUpperCase() : other));
    const decisive = PLACEHOLDER.test(name) && hasMatches(meant);
    if (PLACEHOLDER.test(name) && !decisive) rule.doubtEntry(message, remedy);
    else rule.doubts.push({ cause: "entry", decisive, message, remedy });
  }
}

function searchSafely(...given: Parameters<typeof search>): Finding[] {
  try {
    return search(...given);
  } catch (error) {
    const [ruleSources, path] = given;
    ruleSources.problems.set(path, describeParserFailure(error));
    return [];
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
    const message = `Markup that could not be parsed may have \`${oneLine(pattern)}\``;
    const remedy = `Move the code to the script, or accept it with a comment "${IGNORE_WORD} ID: why" above the line.`;
    for (const line of linesMentioning(pattern, input.markup))
      ruleSources.doubts.push({ cause: "markup", decisive: true, message, remedy, path, line });
  }
  const rule = rules(input.syntax)(pattern);
  if (!rule) return [];
  // How a file is parsed may depend on all of its extensions, as with `.d.ts`.
  const extensions = /\.[^/]*$/.exec(path)?.[0] ?? "";
  const { found, unparsedLine } = project.parsed(
    path,
    `pattern ${extensions} ${input.syntax.grammar.name} ${pattern}`,
    () =>
      findMatches(
        { rule, words, isComment: isComment(pattern), simplifications: simplificationsFor(input.syntax, pattern) },
        input,
      ),
  );
  if (unparsedLine && !ruleSources.problems.has(path))
    ruleSources.problems.set(path, `has syntax on line ${unparsedLine} that patterns cannot be matched in`);
  return found
    .filter(({ offset }) => !ruleSources.isTestCode(path, offset))
    .map(({ line }) =>
      ruleSources.finding(path, line, { note: `matches the forbidden pattern \`${oneLine(pattern)}\`` }),
    );
}
