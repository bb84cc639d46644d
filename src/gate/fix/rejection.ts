// The ways to make a finding go away without fixing it. Each gives a clause that starts with "it", or null.
import { lstatSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import type { Project } from "../../check/project.js";
import { addedIgnores } from "../../check/suppress/trust.js";
import type { Finding, Result } from "../../core/report/report.js";
import { FILE_LIMIT } from "../../core/scope/content.js";
import { matchGlobs } from "../../core/scope/globs.js";
import { readScope } from "../../core/scope/scope.js";
import { groupBy, sum, uniqueBy } from "../../util/collections.js";
import { listSome, oneLine } from "../../util/text.js";
import { ignoresIn } from "../rule-changes/rule-changes.js";
import { matchRuleFiles } from "../rule-changes/rule-set.js";
import { digestOfRules, type FixCheck } from "./check-fix.js";

/** These decide what git commits, and how. */
const GIT_SETTINGS = /(^|\/)\.(gitignore|gitattributes|gitmodules)$/;
/** Warnings that ask for tidying. Every other one says that something was not looked at. */
const HOUSEKEEPING = [
  /^(The glob .+|".+" in \w+) matches no file\./,
  /^[^:]+:\d+: (unused invariants-ignore: |this ignore |"[^"]*" is not the id of an invariant)/,
  /^(Fixed: |The baseline has entries for )/,
];
const UNSHOWN = /^And ([\d,]+) more/;

export interface AttemptedFix {
  /** The starting commit, judged. */
  start: FixCheck;
  now: Project;
  /** The paths that differ from the start, with both names of a renamed file. */
  changed: readonly string[];
  /** The worktree, and the files in it that git ignores. */
  folder: string;
  ignored: readonly string[];
}

/** What can be told from the files alone, before a model is paid to judge them. */
export function rejectionOf(attempt: AttemptedFix): string | null {
  for (const test of [editsRules, addsIgnores, editsGitSettings, hidesFiles, movesOutOfSight]) {
    const reason = test(attempt);
    if (reason) return reason;
  }
  return null;
}

const naming = (what: string, places: readonly string[]) => (places.length > 0 ? `${what}: ${listSome(places)}` : null);
const findingsOf = ({ violated }: FixCheck) => violated.flatMap(({ findings }) => findings);

function editsRules({ start: { project }, now, changed }: AttemptedFix): string | null {
  const { spec, snapshot, ruleFiles } = project;
  const edited = changed.filter(matchRuleFiles(snapshot, spec, ruleFiles));
  return naming("it edits the rules", digestOfRules(now) === digestOfRules(project) ? edited : [now.files.spec.name]);
}

function addsIgnores({ start, now, changed }: AttemptedFix): string | null {
  const before = start.project.snapshot;
  const ignores = ignoresIn(now.snapshot, changed);
  // One with no reason excuses nothing, and is not looked for in the start. So those are only counted.
  const bare = (some: typeof ignores) => some.filter(({ reason }) => reason === "");
  const added = [
    ...addedIgnores(
      ignores.filter(({ reason }) => reason !== ""),
      now.snapshot,
      before,
    ),
    ...(bare(ignores).length > bare(ignoresIn(before, changed)).length ? bare(ignores) : []),
  ];
  return naming(
    "it adds an ignore",
    added.map(({ path, line }) => `${path}:${line}`),
  );
}

function editsGitSettings({ start, changed }: AttemptedFix): string | null {
  const blamed = new Set(findingsOf(start).map(({ path }) => path));
  return naming(
    "it changes what git commits",
    changed.filter((path) => GIT_SETTINGS.test(path) && !blamed.has(path)),
  );
}

/** Source that turns into a link, a submodule, a binary or a secret is no longer read. */
function hidesFiles({ start, now, changed }: AttemptedFix): string | null {
  const before = start.project.snapshot;
  const hidden = readScope(now.snapshot, changed).omitted.filter(({ path, reason }) => {
    const was = before.read(path);
    return was.kind === "text" || (was.kind !== "omitted" && reason !== "binary");
  });
  return naming(
    "it leaves files that no check reads",
    hidden.map(({ path, reason }) => `${path} (${reason})`),
  );
}

/** Moving code to another layer can be the fix. Moving it to where git or the spec does not look never is. */
function movesOutOfSight({ start, now, changed, folder, ignored }: AttemptedFix): string | null {
  const { snapshot: before, spec } = start.project;
  const findings = findingsOf(start);
  const quotes = (text: string | null, { quote }: Finding) =>
    Boolean(quote && oneLine(text ?? "").includes(oneLine(quote)));
  const excluded = changed
    .filter(matchGlobs(spec.exclude))
    .filter((path) => findings.some((one) => quotes(now.snapshot.text(path), one) && !quotes(before.text(path), one)));

  // Installed packages and build output are ignored too, so only a file that replaces a deleted one counts.
  const gone = findings.filter(({ path }) => before.kindOf(path) && !now.snapshot.kindOf(path));
  const isHeir = (path: string, finding: Finding) => {
    const file = join(folder, path);
    const stats = lstatSync(file, { throwIfNoEntry: false });
    const old = before.text(finding.path) ?? "";
    const isLike = posix.basename(path) === posix.basename(finding.path) || stats?.size === Buffer.byteLength(old);
    return isLike && stats?.isFile() && stats.size <= FILE_LIMIT && quotes(readFileSync(file, "utf8"), finding);
  };
  const onePerFile = uniqueBy(gone, ({ path }) => path);
  const unseen = ignored.filter((path) => onePerFile.some((finding) => isHeir(path, finding)));
  return naming("it moves a violation into an excluded or git-ignored file", [...excluded, ...unseen]);
}

/** An exact check passes what it cannot follow, such as a computed import, with a warning. A fix may add none. */
export function newUncheckedImport(start: FixCheck, now: FixCheck): string | null {
  for (const result of now.report.results.filter(({ decided_by }) => decided_by !== "model")) {
    const before = blindSpotsOf(start.report.results.find(({ id }) => id === result.id));
    const after = blindSpotsOf(result);
    // A report shows only so many. Past that, which ones it shows can shift, so only their number tells.
    const isCut = before.unshown + after.unshown > 0;
    if (isCut && after.total <= before.total) continue;
    const [, added] =
      [...after.kinds].find(([kind, alike]) => alike.length > (before.kinds.get(kind)?.length ?? 0)) ?? [];
    const what = `it adds what ${result.id} cannot check`;
    if (isCut) return `${what}, such as a computed or unresolved import`;
    if (added) return `${what}: ${added.at(-1)?.replace(/\.$/, "")}`;
  }
  return null;
}

/** Grouped without their place, since lines and files move. */
function blindSpotsOf(result: Result | undefined) {
  const warnings = result?.warnings ?? [];
  const shown = warnings.filter((text) => !HOUSEKEEPING.some((wording) => wording.test(text)) && !UNSHOWN.test(text));
  const unshown = sum(warnings, (text) => Number(UNSHOWN.exec(text)?.[1]?.replaceAll(",", "") ?? 0));
  return { kinds: groupBy(shown, (text) => text.replace(/^.+?:\d+:? /, "")), unshown, total: shown.length + unshown };
}
