import type { Finding } from "../../core/report/report.js";
import { includesOf, matchGlobs, type PathTest } from "../../core/scope/globs.js";
import type { Check } from "../../core/spec/spec.js";
import { linesOf } from "../../util/decode.js";
import { secretMasker } from "../../util/masking/mask.js";
import { memo } from "../../util/memo.js";
import { shorten } from "../../util/text.js";
import { type Edge, type FileImports, isWithin } from "../imports/edge.js";
import type { ImportGraph } from "../imports/graph.js";
import { isUnsupportedSource, LANGUAGES, languageByExtension } from "../imports/languages.js";
import type { Task } from "../verdict.js";
import { type EdgeTest, findPackage, matchFiles } from "./targets.js";

const MAX_QUOTE_LENGTH = 300;

/** What one rule kind found. */
export interface RuleResult {
  /** Findings about imports. Those with the same line and target are reported once. */
  imports?: Finding[];
  /** Any other findings. Each is reported, even when several share a line. */
  matches?: Finding[];
  /** Why the rule could not be fully checked, as whole sentences. With any of these, it cannot pass. */
  errors?: string[];
}

const namesTests = (glob: string) => LANGUAGES.some(({ inlineTests }) => inlineTests?.globs.test(glob));

/** The repository as one invariant sees it. Records which files were read, and which could not be. */
export class RuleSources {
  readonly check: Check;
  /** The files of the scope that are in a language that we read. */
  readonly sources: string[];
  readonly scope: ReadonlySet<string>;
  /** Every file whose imports or code the verdict rests on. */
  readonly visited = new Set<string>();
  readonly problems = new Map<string, string>();
  readonly warnings = new Set<string>();
  readonly #asksForTests: PathTest;
  readonly #permissions: { paths: Set<string>; allows: EdgeTest }[];

  constructor(
    readonly task: Task,
    readonly graph: ImportGraph,
    readonly isExcluded: PathTest,
  ) {
    this.check = task.invariant.check ?? {};
    this.scope = new Set(task.scope.paths);
    this.sources = graph.sourcesAmong(task.scope.paths);
    for (const { name, path } of task.scope.aliases) {
      const language = languageByExtension(name);
      if (language && language !== graph.languageOf(path))
        this.problems.set(name, `is a link to ${path}, which is not named as the same kind of file`);
    }
    // A scope of nothing but test code is about tests too.
    this.#asksForTests = this.sources.every(
      (path) => graph.definitionOf(path)?.inlineTests && graph.importsOf(path).isTest,
    )
      ? (path) => this.scope.has(path)
      : matchGlobs(includesOf(task.invariant.scope).filter(namesTests));
    this.#permissions = task.permissions.map(({ invariant, scope }) => {
      const allowed = invariant.check?.allow_imports ?? [];
      const [isFile, packageOf] = [matchFiles(allowed), findPackage(allowed)];
      return { paths: new Set(scope.paths), allows: (edge) => isFile(edge) || packageOf(edge) !== undefined };
    });
  }

  /** Reads a file, and notes it if that fails. */
  visit(path: string): FileImports {
    const imports = this.graph.importsOf(path);
    this.visited.add(path);
    if (imports.problem) this.problems.set(path, imports.problem);
    return imports;
  }

  /** The imports of a file that count: not those that are permitted, in test code, or of ignored types. */
  readonly edgesFrom = memo((path: string): Edge[] => {
    const { edges, members = [], warnings = [] } = this.visit(path);
    for (const warning of warnings) this.warnings.add(warning);
    const counted = [...edges, ...members].filter(
      (edge) =>
        !(edge.isTypeOnly && this.check.ignore_type_imports) &&
        !(edge.isTest && !this.#asksForTests(path)) &&
        !this.isPermitted(path, edge),
    );
    for (const { line, specifier, target, files } of counted.filter(({ kind }) => kind === "unresolved")) {
      if ([target, ...files].some(this.#isExpectedAbsent)) continue;
      const advice = specifier.includes("*") ? "" : ' If it is generated, add it to "exclude" in the spec.';
      this.warnings.add(`${path}:${line}: "${specifier}" does not resolve, so it was matched as ${target}.${advice}`);
    }
    return counted;
  });

  /** The extension of a missing file is a guess, so excluding every file with that extension says nothing about it. */
  readonly #isExpectedAbsent = (path: string) =>
    this.isExcluded(path) && !this.isExcluded(`_${/(\.d)?\.\w+$/.exec(path)?.[0] ?? ""}`);

  /** Whether a permission lets this file import what the edge leads to. */
  isPermitted(path: string, edge: Edge): boolean {
    return this.#permissions.some(({ paths, allows }) => paths.has(path) && allows(edge));
  }

  isTestCode(path: string, offset: number): boolean {
    return isWithin(this.graph.importsOf(path).testSpans ?? [], offset) && !this.#asksForTests(path);
  }

  /** The files that an import leads on to. One that does not resolve is followed wherever it may have meant. */
  importedFiles(edge: Edge): string[] {
    return edge.kind === "package" ? [] : edge.files.filter(this.#canFollow);
  }

  readonly #canFollow = memo((path: string) => {
    const kind = this.graph.project.snapshot.kindOf(path);
    if (kind === undefined) return false;
    const reason =
      (this.isExcluded(path) && "is excluded") ||
      (kind !== "file" && "leads out of the repository") ||
      (isUnsupportedSource(path) && "is in no language that exact checks read");
    if (reason) this.warnings.add(`${path} ${reason}, so its imports were not followed.`);
    return !reason;
  });

  /** Reads outwards from the scope, by the edges that `follows` accepts. Returns every file reached, the scope's first. */
  explore(follows: EdgeTest): string[] {
    const reached = new Set(this.sources);
    for (let frontier = this.sources; frontier.length > 0; ) {
      const imported = frontier
        .flatMap((path) => this.edgesFrom(path).filter(follows))
        .flatMap((edge) => this.importedFiles(edge));
      frontier = [...new Set(imported)].filter((path) => !reached.has(path));
      this.graph.sourcesAmong(frontier);
      for (const path of frontier) reached.add(path);
    }
    return [...reached];
  }

  finding(path: string, line: number, details: Pick<Finding, "note" | "target" | "chain">): Finding {
    // Masked here, because the quote is cached, and a secret that is cut short cannot be recognised.
    const text = this.#mask(this.#lines(path)[line - 1]?.trim() ?? "");
    return { path, line, quote: shorten(text, MAX_QUOTE_LENGTH), ...details };
  }

  readonly #mask = secretMasker(process.env);
  readonly #lines = memo((path: string) => linesOf(this.graph.project.snapshot.text(path) ?? ""));
}
