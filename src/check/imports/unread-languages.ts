// Languages that exact checks have no parser for. What their files could import at all decides whether they matter.

export interface UnreadLanguage {
  extensions: RegExp;
  /** The files that one of these could import. */
  imports: RegExp;
  /** Without a match of this in its text, a file imports nothing from the repository. */
  needs?: RegExp;
  /** Set if nothing imports such a file as code, so that it cannot be on a cycle. */
  isEntryOnly?: boolean;
}

const named = (extensions: string) => new RegExp(`\\.(${extensions})$`, "i");
const JVM = "java|kts?|scala|groovy|clj[sc]?";
const C = "[ch]|cc|hh|[ch]pp|[ch]xx|cu|mm?";
const SCRIPTS = "[cm]?[jt]sx?|vue|svelte|astro|mdx|coffee|g[jt]s|marko";

export const UNREAD_LANGUAGES: UnreadLanguage[] = [
  ...[
    JVM,
    C,
    "cs|fs|vb|razor|cshtml",
    "rb",
    "php",
    "p[lm]",
    "lua",
    "dart",
    "exs?|erl",
    "hs",
    "ml",
    "elm",
    "res",
    "jl",
    "r",
    "nim",
    "sol",
  ].map((family) => ({
    extensions: named(family),
    imports: named(family),
  })),
  { extensions: named("swift"), imports: named(`swift|${C}`) },
  { extensions: named("zig"), imports: named(`zig|${C}`) },
  { extensions: named("templ"), imports: named("templ|go"), needs: /\bimport\b/ },
  { extensions: named("pyx"), imports: named("py[iwx]?|pxd"), needs: /import/ },
  { extensions: named("ipynb"), imports: named("py[iwx]?"), needs: /import|%run/, isEntryOnly: true },
  { extensions: named("mdx|coffee|g[jt]s|marko"), imports: named(SCRIPTS), needs: /\b(import|require|from)\b/ },
  {
    extensions: named("html?"),
    imports: named(SCRIPTS),
    // A script from another host is no file of the repository.
    needs: /<script\b[^<>]*\s(src\s*=(?!\s*["']?(https?:)?\/\/)|type\s*=\s*["']?module)|\b(import|require)\(/i,
    isEntryOnly: true,
  },
];
