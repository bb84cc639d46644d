import type { Finding, ReportedDoubt } from "../../core/report/report.js";
import { includesOf, matchGlobs, type PathTest } from "../../core/scope/globs.js";
import type { Check } from "../../core/spec/spec.js";
import { linesOf } from "../../util/decode.js";
import { type Mask, secretHider } from "../../util/masking/mask.js";
import { memo } from "../../util/memo.js";
import { shorten } from "../../util/text.js";
import { STRICT_REMEDY } from "../doubts.js";
import { type Edge, type FileImports, isWithin, type LineDoubt } from "../imports/edge.js";
import type { ImportGraph } from "../imports/graph.js";
import { LANGUAGES, languageByExtension, unreadLanguageOf } from "../imports/languages.js";
import type { Task } from "../verdict.js";
import { Candidates } from "./candidates.js";
import { withModulesAsGlobs } from "./module-names.js";
import { type EdgeTest, findPackage, matchFiles } from "./targets.js";
import { type UnknownImport, unknownImportsOf } from "./unknown-imports.js";
import { importsOfUnreadSource, isUnreadSource } from "./unread-source.js";

const MAX_QUOTE_LENGTH = 300;

/** What one rule kind found. */
export interface RuleResult {
  /** Findings about imports. Those with the same line and target are reported once. */
  imports?: Finding[];
  /** Any other findings. Each is reported, even when several share a line. */
  matches?: Finding[];
  /** Why the rule could not be fully checked, as whole sentences. With any of these, it cannot pass. */
  errors?: string[];
  /** Whether an import that is not known could be a violation. Without this, each one makes the rule undecided. */
  couldHide?(unknown: UnknownImport): boolean;
}

interface Following {
  /** Whether an import also leads to the packages that run before its target. They are no part of a cycle. */
  withParents?: boolean;
}

export const WITH_PARENTS: Following = { withParents: true };

const namesTests = (glob: string) => LANGUAGES.some(({ inlineTests }) => inlineTests?.globs.test(glob));

/** The repository as one invariant sees it. Records which files were read, and which could not be. */
export class RuleSources {
  readonly check: Check;
  /** The files of the scope that are in a language that we read. */
  readonly sources: string[];
  /** Those that are source in another language. */
  readonly unreadSources: string[];
  readonly scope: ReadonlySet<string>;
  /** Every file whose imports or code the verdict rests on. */
  readonly visited = new Set<string>();
  readonly problems = new Map<string, string>();
  readonly warnings = new Set<string>();
  /** The doubts that a checker has decided. */
  readonly doubts: ReportedDoubt[] = [];
  /** The imports that are not known for certain, by the file that has them. The checkers decide which matter. */
  readonly unknownImports = new Map<string, UnknownImport[]>();
  readonly candidates: Candidates;
  readonly #mask: Mask;
  readonly #asksForTests: PathTest;
  readonly #permissions: { paths: Set<string>; allows: EdgeTest }[];

  constructor(
    readonly task: Task,
    readonly graph: ImportGraph,
    readonly isExcluded: PathTest,
    isGenerated: PathTest,
    readonly isStrict = false,
    env: NodeJS.ProcessEnv = {},
  ) {
    this.#mask = secretHider({ ...process.env, ...env });
    const { snapshot } = graph.project;
    const { forbid_imports, only_imports, ...others } = task.invariant.check ?? {};
    this.check = {
      ...others,
      ...(forbid_imports && { forbid_imports: withModulesAsGlobs(forbid_imports, snapshot) }),
      ...(only_imports && { only_imports: withModulesAsGlobs(only_imports, snapshot) }),
    };
    this.candidates = new Candidates(graph, isGenerated);
    this.scope = new Set(task.scope.paths);
    this.sources = graph.sourcesAmong(task.scope.paths);
    this.unreadSources = task.scope.paths.filter((path) => isUnreadSource(graph, path));
    snapshot.preload(this.unreadSources);
    for (const path of this.unreadSources) this.#noteUnread(path);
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
      const [isFile, packageOf] = [
        // A lone name in this list is a package, even where a module of the repository shares it.
        matchFiles(allowed.flatMap((entry) => (entry.includes(".") ? withModulesAsGlobs([entry], snapshot) : entry))),
        findPackage(allowed),
      ];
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
    const { edges, members = [], doubts = [] } = this.visit(path);
    const counts = ({ isTypeOnly, isTest }: Edge | LineDoubt) =>
      !(isTypeOnly && this.check.ignore_type_imports) && !(isTest && !this.#asksForTests(path));
    const isPermitted = (edge: Edge) => this.isPermitted(path, edge);
    const imports = edges.filter(counts);
    const unknown = unknownImportsOf(path, imports, doubts.filter(counts), this.candidates);
    for (const one of unknown) if (!(one.edge && isPermitted(one.edge))) this.#note(one);
    return [...imports, ...members.filter(counts)].filter((edge) => !isPermitted(edge));
  });

  #note(unknown: UnknownImport): void {
    const others = this.unknownImports.get(unknown.from);
    if (others) others.push(unknown);
    else this.unknownImports.set(unknown.from, [unknown]);
  }

  readonly #noteUnread = memo((path: string) => {
    const { graph, candidates } = this;
    const isTransitive = this.check.transitive === true;
    this.#note(importsOfUnreadSource(path, { graph, candidates, isInScope: this.scope.has(path), isTransitive }));
  });

  /** An entry of the check table that can match nothing. It may be meant for the future, unless the spec is strict. */
  doubtEntry(message: string, remedy: string): void {
    if (this.isStrict)
      this.doubts.push({ cause: "entry", decisive: true, message, remedy: `${remedy} ${STRICT_REMEDY}` });
    else this.warnings.add(`${message}. ${remedy}`);
  }

  /** Whether a permission lets this file import what the edge leads to. */
  isPermitted(path: string, edge: Edge): boolean {
    return this.#permissions.some(({ paths, allows }) => paths.has(path) && allows(edge));
  }

  isTestCode(path: string, offset: number): boolean {
    return isWithin(this.graph.importsOf(path).testSpans ?? [], offset) && !this.#asksForTests(path);
  }

  /** The files that an import leads on to. One that does not resolve is followed wherever it may have meant. */
  importedFiles({ kind, files, runs = [] }: Edge, { withParents }: Following = {}): string[] {
    return kind === "package" ? [] : (withParents ? [...files, ...runs] : files).filter(this.#canFollow);
  }

  readonly #canFollow = memo((path: string) => {
    const kind = this.graph.project.snapshot.kindOf(path);
    if (kind === undefined) return false;
    const reason = (this.isExcluded(path) && "is excluded") || (kind !== "file" && "leads out of the repository");
    if (reason) {
      const message = `The imports of a file that ${reason} were not followed`;
      this.doubts.push({ cause: "not-followed", decisive: false, message, path });
    } else if (unreadLanguageOf(path)) this.#noteUnread(path);
    return !reason;
  });

  /** The files that a file imports by the edges that `follows` accepts, and those that an unknown import could add. */
  possibleImports(path: string, follows: EdgeTest, how: Following = {}): string[] {
    const certain = this.#certainImports(path, follows, how);
    const bounded = this.unknownImports.get(path)?.filter(({ leadsOnTo }) => leadsOnTo === "files") ?? [];
    const lists = new Set(bounded.filter(({ edge }) => !edge || follows(edge)).map(({ files }) => files()));
    return [...certain, ...[...lists].flat().filter(this.#canFollow)];
  }

  #certainImports(path: string, follows: EdgeTest, how: Following): string[] {
    return this.edgesFrom(path)
      .filter(follows)
      .flatMap((edge) => this.importedFiles(edge, how));
  }

  /** Whether an unknown import that has been seen could lead on to files that can be followed. */
  hasBoundedUnknown(): boolean {
    return [...this.unknownImports.values()].some((list) => list.some(({ leadsOnTo }) => leadsOnTo === "files"));
  }

  /** Reads outwards from the scope, by the edges that `follows` accepts. Returns every file reached, the scope's first. */
  explore(follows: EdgeTest, how: Following & { throughUnknown?: boolean } = {}): string[] {
    const reached = new Set(this.sources);
    for (let frontier = this.sources; frontier.length > 0; ) {
      const imported = frontier.flatMap((path) =>
        how.throughUnknown ? this.possibleImports(path, follows, how) : this.#certainImports(path, follows, how),
      );
      frontier = [...new Set(imported)].filter((path) => !reached.has(path));
      this.graph.sourcesAmong(frontier);
      for (const path of frontier) reached.add(path);
    }
    return [...reached];
  }

  finding(path: string, line: number, details: Pick<Finding, "note" | "target" | "chain">): Finding {
    return { path, line, quote: this.#quotesIn(path)(line), ...details };
  }

  // Masked here, because the quote is cached, and a secret that is cut short cannot be recognised.
  readonly #quotesIn = memo((path: string) => {
    const lines = linesOf(this.graph.project.snapshot.text(path) ?? "");
    // One line may have thousands of findings.
    return memo((line: number) => shorten(this.#mask(lines[line - 1]?.trim() ?? ""), MAX_QUOTE_LENGTH));
  });
}
