/** The `id` of a row in the table of languages. */
export type Language = string;

/** Why a reader is unsure where an import leads. Each rule decides whether that could hide a violation. */
export interface Doubt {
  /**
   * `alias`: the name looks local, and nothing says where it leads.
   * `config`: a file that may say so is missing, or could not be read without running it.
   * `computed`: the name is known only at run time.
   * `guessed`: a convention led to a file, though no setting confirms it. The import counts as that file.
   */
  cause: "alias" | "config" | "computed" | "guessed";
  /** What messages group by: the alias as `[aliases]` would take it, or the path of the config. */
  subject?: string;
  /** The files or folders that the target must be in. Without this, it could be any file of the repository. */
  within?: string[];
  /** Whether it could be an outside package of another name. By default only a computed name could. */
  mayBePackage?: boolean;
  /** A sentence that names the setting that settles it, where the default for the cause would not work. */
  remedy?: string;
}

/** A doubt about a line that gives no edge. */
export interface LineDoubt extends Doubt {
  line: number;
  specifier?: string;
  isTypeOnly?: boolean;
  isTest?: boolean;
}

/** Where an import leads. */
export interface Resolution {
  /**
   * `local`: in the repository. `package`: outside it.
   * `unresolved`: written as a local import, but missing, ignored by git or computed.
   * Its path is certain unless it has a `doubt`.
   */
  kind: "local" | "package" | "unresolved";
  /** A file, the folder of a Go or namespace package, a package's name, or the path that an unresolved import spells. */
  target: string;
  /** The files that the import brings in: one, or all of a Go package. Where there is none, those it could have meant. */
  files: string[];
  /** Another path for the same thing: its folder, a link to it, or the path as written. */
  alias?: string;
  /** What it is called as a package, with the subpath. Workspace members have such names too. */
  packages: string[];
  /** For a path that starts with an imported name: the `packages` of the import that brought the name in. */
  through?: string[];
  /** Files that run because of the import without being its target: in Python, the packages above the module. */
  runs?: string[];
  /** The alias that the import was written with. A rule may name it as it would a package, but `*` does not match it. */
  aliasName?: string;
  doubt?: Doubt;
}

export interface Edge extends Resolution {
  from: string;
  line: number;
  language: Language;
  /** As written, with `*` for a computed part. */
  specifier: string;
  isTypeOnly: boolean;
  /** In code that is compiled only for tests. */
  isTest: boolean;
  /** For one of a file's `members`: the import that it is a part of. */
  via?: Edge;
}

/** Offsets in a file's text. The end is not included. */
export type Span = [start: number, end: number];

export interface FileImports {
  edges: Edge[];
  /** In Python: each `os.system` that follows an `import os`. It can be forbidden, but is not followed. */
  members?: Edge[];
  doubts?: LineDoubt[];
  /** Why there may be more imports than these. Completes a sentence that starts with the path. */
  problem?: string;
  /** The code in this file that is compiled only for tests. */
  testSpans?: Span[];
  /** Whether that is the whole file. */
  isTest?: boolean;
}

/** An import as a parser sees it. */
export interface ParsedImport {
  specifier: string;
  line: number;
  isTypeOnly?: boolean;
  isTest?: boolean;
}

/** All that depends on one file's text alone, and so can be cached. */
export interface ParsedFile<T extends ParsedImport = ParsedImport> {
  imports: T[];
  /** The lines of imports whose name is known only at run time. */
  computed: number[];
  problem?: string;
}

/** Reads and resolves the imports of one language. */
export type LanguageReader = (path: string) => FileImports;

export function localFile(path: string, packages: string[] = []): Resolution {
  return { kind: "local", target: path, files: [path], packages };
}

export function externalPackage(target: string, packages = [target]): Resolution {
  return { kind: "package", target, files: [], packages };
}

/** The path is certain, but no file is there. For a path that is only a guess, use `uncertain`. */
export function unresolved(target: string, files: string[], packages: string[] = []): Resolution {
  return { kind: "unresolved", target, files, alias: target, packages };
}

/** The import looks local, but where it leads is not known. No glob matches it, and its name matches as a package. */
export function uncertain(specifier: string, doubt: Doubt, packages = [specifier]): Resolution {
  return { kind: "unresolved", target: specifier, files: [], packages, doubt };
}

export function isUncertain({ kind, doubt }: Resolution): boolean {
  return kind === "unresolved" && doubt !== undefined;
}

export function isWithin(spans: readonly Span[], offset: number): boolean {
  return spans.some(([start, end]) => start <= offset && offset < end);
}

/** Joins what a parser saw with where each import leads. */
export function linkImports<T extends ParsedImport>(
  from: string,
  language: Language,
  parsed: ParsedFile<T>,
  resolve: (written: T) => (Resolution & { line?: number })[],
): FileImports {
  const edges = parsed.imports.flatMap((written) => {
    const { specifier, isTypeOnly = false, isTest = false } = written;
    return resolve(written).map(
      ({ kind, target, files, alias, packages, through, runs, aliasName, doubt, line = written.line }) => {
        return {
          from,
          line,
          language,
          specifier,
          isTypeOnly,
          isTest,
          kind,
          target,
          files,
          alias,
          packages,
          through,
          runs,
          aliasName,
          doubt,
        };
      },
    );
  });
  const doubts = parsed.computed.map((line): LineDoubt => ({ cause: "computed", line }));
  return { edges, doubts, problem: parsed.problem };
}
