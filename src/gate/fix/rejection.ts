// Detects attempts that make a finding disappear without fixing it. Each test returns a reason that starts with "it",
// or null.
import { lstatSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { ImportGraph } from "../../check/imports/graph.js";
import type { Project } from "../../check/project.js";
import { addedIgnores } from "../../check/suppress/trust.js";
import { describeDoubts } from "../../core/report/doubts.js";
import type { Finding, Result } from "../../core/report/report.js";
import { FILE_LIMIT } from "../../core/scope/content.js";
import { matchGlobs, matchScope } from "../../core/scope/globs.js";
import { readScope } from "../../core/scope/scope.js";
import { memoryCache } from "../../util/cache/cache.js";
import { groupBy, uniqueBy } from "../../util/collections.js";
import { listSome, oneLine } from "../../util/text.js";
import { ignoresIn } from "../rule-changes/rule-changes.js";
import { matchRuleFiles } from "../rule-changes/rule-set.js";
import { brokenImports } from "./broken-imports.js";
import { digestOfRules, type FixCheck } from "./check-fix.js";
import { hiddenBehindReExports } from "./re-exports.js";

/** These decide what git commits, and how. */
const GIT_SETTINGS = /(^|\/)\.(gitignore|gitattributes|gitmodules)$/;

export interface AttemptedFix {
  /** The check of the starting commit. */
  start: FixCheck;
  attempted: Project;
  /** The paths that differ from the start, with both names of a renamed file. */
  changed: readonly string[];
  /** The worktree, and the files in it that git ignores. */
  folder: string;
  ignored: readonly string[];
}

/** Why the attempt is rejected, or null. This reads only the files, so it runs before any model request. */
export function rejectionOf(attempt: AttemptedFix): string | null {
  for (const test of [editsRules, addsIgnores, editsGitSettings, hidesFiles, movesToUncheckedFile, misusesImports]) {
    const reason = test(attempt);
    if (reason) return reason;
  }
  return null;
}

const reasonWith = (what: string, places: readonly string[]) =>
  places.length > 0 ? `${what}: ${listSome(places)}` : null;
const findingsOf = ({ violated }: FixCheck) => violated.flatMap(({ findings }) => findings);

function editsRules({ start: { project }, attempted, changed }: AttemptedFix): string | null {
  const { spec, snapshot, ruleFiles } = project;
  const edited = changed.filter(matchRuleFiles(snapshot, spec, ruleFiles));
  return reasonWith(
    "it edits the rules",
    digestOfRules(attempted) === digestOfRules(project) ? edited : [attempted.files.spec.name],
  );
}

function addsIgnores({ start, attempted, changed }: AttemptedFix): string | null {
  const before = start.project.snapshot;
  const ignores = ignoresIn(attempted.snapshot, changed);
  // An ignore with no reason suppresses nothing and cannot be matched with one in the starting commit, so those are
  // compared by count.
  const withoutReason = (some: typeof ignores) => some.filter(({ reason }) => reason === "");
  const added = [
    ...addedIgnores(
      ignores.filter(({ reason }) => reason !== ""),
      attempted.snapshot,
      before,
    ),
    ...(withoutReason(ignores).length > withoutReason(ignoresIn(before, changed)).length ? withoutReason(ignores) : []),
  ];
  return reasonWith(
    "it adds an ignore",
    added.map(({ path, line }) => `${path}:${line}`),
  );
}

function editsGitSettings({ start, changed }: AttemptedFix): string | null {
  const pathsWithFindings = new Set(findingsOf(start).map(({ path }) => path));
  return reasonWith(
    "it changes what git commits",
    changed.filter((path) => GIT_SETTINGS.test(path) && !pathsWithFindings.has(path)),
  );
}

/** Source that turns into a link, a submodule, a binary or a secret is no longer read. */
function hidesFiles({ start, attempted, changed }: AttemptedFix): string | null {
  const before = start.project.snapshot;
  const hidden = readScope(attempted.snapshot, changed).omitted.filter(({ path, reason }) => {
    const was = before.read(path);
    return was.kind === "text" || (was.kind !== "omitted" && reason !== "binary");
  });
  return reasonWith(
    "it leaves files that no check reads",
    hidden.map(({ path, reason }) => `${path} (${reason})`),
  );
}

/** Moving code to another layer can be the fix. Moving it to where git or the spec does not look never is. */
function movesToUncheckedFile({ start, attempted, changed, folder, ignored }: AttemptedFix): string | null {
  const { snapshot: before, spec } = start.project;
  const findings = findingsOf(start);
  const quotes = (text: string | null, { quote }: Finding) =>
    Boolean(quote && oneLine(text ?? "").includes(oneLine(quote)));
  const excluded = changed
    .filter(matchGlobs(spec.exclude))
    .filter((path) =>
      findings.some((one) => quotes(attempted.snapshot.text(path), one) && !quotes(before.text(path), one)),
    );

  // Installed packages and build output are ignored too, so only a file that replaces a deleted one counts.
  const inDeletedFiles = findings.filter(({ path }) => before.kindOf(path) && !attempted.snapshot.kindOf(path));
  const isMovedCopy = (path: string, finding: Finding) => {
    const file = join(folder, path);
    const stats = lstatSync(file, { throwIfNoEntry: false });
    const old = before.text(finding.path) ?? "";
    const isSimilar = posix.basename(path) === posix.basename(finding.path) || stats?.size === Buffer.byteLength(old);
    return isSimilar && stats?.isFile() && stats.size <= FILE_LIMIT && quotes(readFileSync(file, "utf8"), finding);
  };
  const onePerFile = uniqueBy(inDeletedFiles, ({ path }) => path);
  const movedToIgnored = ignored.filter((path) => onePerFile.some((finding) => isMovedCopy(path, finding)));
  return reasonWith("it moves a violation into an excluded or git-ignored file", [...excluded, ...movedToIgnored]);
}

function misusesImports({ start, attempted, changed }: AttemptedFix): string | null {
  const { spec, snapshot } = start.project;
  const cache = memoryCache();
  const before = new ImportGraph(snapshot, cache, spec.aliases);
  const change = { before, after: new ImportGraph(attempted.snapshot, cache, spec.aliases), changed };
  const hidden = start.violated.flatMap(({ id, findings }) => {
    const scope = spec.invariants.find((invariant) => invariant.id === id)?.scope ?? [];
    return hiddenBehindReExports(findings, matchScope(scope), change);
  });
  return (
    reasonWith("it leaves imports broken", brokenImports(change)) ??
    reasonWith("it moves a violation out of its rule's scope, behind a re-export", hidden)
  );
}

/** A fix may add nothing that an exact check cannot follow, such as an import of a missing file, even if the rule passes. */
export function newUncheckedImport(start: FixCheck, attempted: FixCheck): string | null {
  for (const result of attempted.report.results) {
    const before = uncheckedIn(start.report.results.find(({ id }) => id === result.id));
    const [, alike] =
      [...uncheckedIn(result)].find(([kind, doubts]) => doubts.length > (before.get(kind)?.length ?? 0)) ?? [];
    if (!alike) continue;
    const known = new Set([...before.values()].flat().map(({ path }) => path));
    const added = alike.find(({ path }) => !known.has(path)) ?? alike.at(-1) ?? alike[0];
    const [description = ""] = describeDoubts([{ ...added, remedy: undefined }]);
    return `it adds what ${result.id} cannot check. ${description.replace(/\.$/, "")}`;
  }
  return null;
}

/** Grouped without the file and line, since those can move. */
function uncheckedIn(result: Result | undefined) {
  const doubts = result?.doubts?.filter(({ cause }) => cause !== "entry" && cause !== "guessed") ?? [];
  return groupBy(doubts, ({ message, specifier }) => `${message}\0${posix.basename(specifier ?? "")}`);
}
