// Makes a statement say no more than its check covers, and names the code that no check can cover.
import type { ImportGraph } from "../../check/imports/graph.js";
import { languageById } from "../../check/imports/languages.js";
import type { Verdict } from "../../check/verdict.js";
import { matchGlobs } from "../../core/scope/globs.js";
import { groupBy } from "../../util/collections.js";
import { count, inWords } from "../../util/text.js";
import { isProduct } from "../graph/roles.js";
import { type Candidate, globOf, namesOf } from "./candidate.js";
import { type Codebase, commonFolder, type Region } from "./components.js";
import { languageNameOf } from "./language-names.js";

const MAX_PLACES = 3;
const NOT_COVERED = "Tests and other files outside the scope are not covered.";

/** Every file of the language that a reader would take the plain statement to be about, tests and scripts included. */
export function filesAsWorded({ within, except = [] }: Candidate, { graph, language }: Codebase): string[] {
  const isExcepted = matchGlobs(except.map(globOf));
  const paths = graph.project.snapshot.paths.filter(within ? matchGlobs(within.map(globOf)) : () => true);
  return graph.sourcesAmong(paths).filter((path) => graph.languageOf(path) === language && !isExcepted(path));
}

/**
 * The statement, narrowed to the language and the place that it is true of. `asWorded` is the verdict of its check on
 * `filesAsWorded`.
 */
export function trueStatement(rule: Candidate, code: Codebase, asWorded: Verdict | undefined): string {
  const { graph, language, files } = code;
  const places = rule.within ?? foldersOf(files);
  const isInPlace = places.length > 0 ? matchGlobs(places.map(globOf)) : () => true;
  const hasOtherLanguage = graph.project.snapshot.paths
    .filter((path) => (!rule.within || isInPlace(path)) && languageNameOf(path) && isProduct(path))
    .some((path) => graph.languageOf(path) !== language);
  const holds = asWorded?.grade === "pass";
  const isComplete = asWorded?.grade === "fail" && asWorded.incomplete === undefined;
  const holdsInPlace = holds || (isComplete && !asWorded.findings.some(({ path }) => isInPlace(path)));
  const theCode = `the ${hasOtherLanguage ? `${languagesOf(files.filter(isInPlace), code)} ` : ""}code`;

  let { statement } = rule;
  if (rule.within && hasOtherLanguage) statement = `${capitalised(theCode)} in ${statement}`;
  else if (rule.statementAbout && (hasOtherLanguage || (!holds && holdsInPlace)))
    statement = capitalised(rule.statementAbout(places.length > 0 ? `${theCode} under ${namesOf(places)}` : theCode));
  return holdsInPlace ? statement : `${statement} ${NOT_COVERED}`;
}

/** A sentence about the product code in languages that exact checks do not read, if there is any. */
export function describeUnreadLanguages(graph: ImportGraph): string | undefined {
  const unread = graph.project.snapshot.paths.filter(
    (path) => languageNameOf(path) && isProduct(path) && graph.languageOf(path) === undefined,
  );
  if (unread.length === 0) return undefined;
  const languages = [...groupBy(unread, languageNameOf)]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([name, files]) => `${name} (${count(files.length, "file")})`);
  return `Exact checks do not read ${inWords(languages, "or")}, so no inferred rule covers that code. English rules work for any language.`;
}

function languagesOf(files: readonly string[], { language }: Codebase): string {
  const names = [...groupBy(files, languageNameOf)].sort(([, a], [, b]) => b.length - a.length);
  return inWords(names.flatMap(([name]) => name ?? [])) || inWords(languageById(language).names);
}

/** The few narrowest folders that hold all of these files. None if they are all over the repository. */
function foldersOf(files: readonly string[]): Region[] {
  const tops = [...groupBy(files, (file) => file.split("/")[0]).values()];
  if (tops.length > MAX_PLACES || files.some((file) => !file.includes("/"))) return [];
  return tops.map((held) => ({ path: commonFolder(held), extent: "tree" }));
}

function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
