// What a language's folder provides. Code outside those folders knows a language only through these interfaces.
import type { Snapshot } from "../../core/scope/snapshot.js";
import type { Language, LanguageReader } from "./edge.js";
import type { PatternInput, PatternSyntax } from "./pattern-syntax.js";
import type { SourceTree } from "./source-tree.js";

export interface LanguageDefinition {
  id: Language;
  /** What messages call it. There are several names when one reader covers several languages. */
  names: string[];
  /** Matches the paths of its source files. */
  extensions: RegExp;
  /** Matches the `#!` line of a script that has no extension. */
  shebang?: RegExp;
  /** Called when the first file of the language is read. */
  createReader(project: SourceTree): LanguageReader;
  /** How patterns are written, for each of its grammars. Files use the first, unless `patternInput` picks another. */
  patternSyntaxes: [PatternSyntax, ...PatternSyntax[]];
  /** Prepares a file for a pattern search. The default is its whole text. */
  patternInput?(path: string, text: string): PatternInput;
  /** Set if the reader marks test code inside source files. Such code is checked only if a scope glob matches `globs`. */
  inlineTests?: { globs: RegExp };
  /** Where code names a module in a way of its own, such as `shop.web`: the globs of its files. Empty for other text. */
  globsOfModule?(name: string, snapshot: Snapshot): string[];
  packageNames: PackageNames;
  conventions: Conventions;
}

/** How an entry of `forbid_packages` is compared with an import. */
export interface PackageNames {
  /** The source of a regular expression for what may follow a package's name, such as the start of a subpath. */
  separator: string;
  /** Whether `-` and `_` are the same character in a name. */
  dashIsUnderscore?: boolean;
  /** Other names that code may import a package by, given the name that it is installed under, in lower case. */
  importedNames?(published: string): string[];
  /** A prefix that an import of this package may have or leave out. */
  optionalPrefix?(name: string): string | undefined;
  /** The start of a name that always means the repository's own code. */
  localPrefix?: string;
}

/** What a well-known package is used for. */
export type Capability = "database" | "web" | "ui" | "http" | "rpc" | "services" | "arguments" | "processes";

/** A folder or a file of the repository, with the source files that it holds. */
export interface SourceGroup {
  path: string;
  files: readonly string[];
}

/** How projects in a language are usually laid out. `init` and `graph` use this, and no verdict depends on it. */
export interface Conventions {
  /** The names of the files that make a folder a package of a workspace. */
  manifests: string[];
  /** Tests and generated files: a glob to write in a scope, and an expression that matches the same file names. */
  nonProductFiles: [glob: string, name: RegExp][];
  /** The names of build scripts at the top of a repository. */
  buildScripts?: RegExp;
  /** Well-known packages, as `forbid_packages` takes them, separated by spaces. */
  knownPackages: Partial<Record<Capability, string>>;
  /** Whether an imported package is outside the standard library. */
  isThirdParty(name: string, project: SourceTree): boolean;
  /** Whether an import names a folder, so that the files in one folder never import each other. */
  importsFolders?: boolean;
  /** Whether `init` suggests a rule against import cycles. */
  suggestsNoCycles: boolean;
  /** Whether the compiler refuses every import cycle. */
  compilerRefusesCycles?: boolean;
  /** Whether a folder is built separately, so that the build tool refuses a cycle between two such folders. */
  isBuildUnit?(group: SourceGroup, project: SourceTree): boolean;
  /** Whether this is an executable, which nothing can import. */
  isProgram?(group: SourceGroup, project: SourceTree): boolean;
  /** A runtime that portable code can do without. Its modules are imported as `scheme:name`. */
  runtime?: { name: string; scheme: string; isBuiltin(name: string): boolean };
}
