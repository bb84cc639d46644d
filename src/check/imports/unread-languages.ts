// Languages that exact checks have no parser for. What their files could import at all decides whether they matter.
import { posix } from "node:path";
import type { PathTest } from "../../core/scope/globs.js";

export interface UnreadLanguage {
  extensions: RegExp;
  /** The files that one of these could import. */
  imports: RegExp;
  /** Without a match of this in its text, a file imports nothing from the repository. */
  needs?: RegExp;
  /** Tests for the files that a text names. Undefined if it could import a file without naming it. */
  namedIn?(text: string): PathTest | undefined;
  /** Set if nothing imports such a file as code, so that it cannot be on a cycle. */
  isEntryOnly?: boolean;
}

const named = (extensions: string) => new RegExp(`\\.(${extensions})$`, "i");
const JVM = "java|kts?|scala|sc|groovy|clj[sc]?";
const C = "[ch]|cc|hh|[chi]pp|[ch]xx|cppm|ixx|cuh?|ino|mm?";
const SCRIPTS = "[cm]?[jt]sx?|vue|svelte|astro|mdx|es6|coffee|g[jt]s|marko|svx|riot|civet|imba";

export const UNREAD_LANGUAGES: UnreadLanguage[] = [
  ...[
    JVM,
    C,
    "csx?|fs[ix]?|vb|razor|cshtml",
    "rb|rake",
    "php|phtml",
    "p[lm]",
    "luau?",
    "dart",
    "exs?|[eh]rl|gleam",
    "l?hs",
    "purs",
    "mli?",
    "elm",
    "resi?",
    "jl",
    "r",
    "nim",
    "sol",
    "cr",
    "gd",
    "hx",
    "rkt",
    "lisp",
    "vala",
    "pas|dpr",
    "ad[bs]",
    "f(90|95|03|08)",
  ].map((family) => ({
    extensions: named(family),
    imports: named(family),
  })),
  { extensions: named("swift"), imports: named(`swift|${C}`) },
  { extensions: named("zig"), imports: named(`zig|${C}`) },
  { extensions: named("templ"), imports: named("templ|go"), needs: /\bimport\b/ },
  { extensions: named("pyx"), imports: named("py[iwx]?|pxd"), needs: /import/ },
  {
    extensions: named("ipynb"),
    imports: named("py[iwx]?"),
    needs: /import|%run/,
    namedIn: modulesNamedIn,
    isEntryOnly: true,
  },
  {
    extensions: named("coffee|g[jt]s|marko|svx|riot|civet|imba"),
    imports: named(SCRIPTS),
    needs: /\b(import|require|from)\b/,
  },
  {
    extensions: named("html?"),
    imports: named(SCRIPTS),
    // A script from another host is no file of the repository.
    needs: /<script\b[^<>]*\s(src\s*=(?!\s*["']?(https?:)?\/\/)|type\s*=\s*["']?module)|\b(import|require)\(/i,
    namedIn: scriptsNamedIn,
    isEntryOnly: true,
  },
];

/** Python names a module by its file, and a package by its folder. */
function modulesNamedIn(notebook: string): PathTest | undefined {
  if (/import_module|__import__|%run/.test(notebook)) return undefined;
  const words = new Set(notebook.replace(/\\[nrt]/g, " ").match(/[\p{L}\d_]+/gu));
  return (path) => words.has(posix.parse(path).name) || words.has(posix.basename(posix.dirname(path)));
}

/** A page that loads its scripts only by the names of their files. */
function scriptsNamedIn(page: string): PathTest | undefined {
  if (/\b(import|require)\s*[({*"']|\bfrom\s*["']/.test(page)) return undefined;
  const tags = page.match(/<script\b[^<>]*\ssrc\s*=(?!\s*["']?(https?:)?\/\/)[^<>]*/gi) ?? [];
  const stems = tags.map(
    (tag) => /[/"'=]([\w-]+)(\.[\w-]+)*\.[cm]?[jt]sx?(?![\w/.-])/.exec(tag.replace(/^.*?\ssrc/is, ""))?.[1],
  );
  return stems.includes(undefined) ? undefined : (path) => stems.includes(posix.basename(path).split(".")[0]);
}
