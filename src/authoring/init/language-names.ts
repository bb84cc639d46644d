import { posix } from "node:path";

const EXTENSIONS: Record<string, string> = {
  TypeScript: "ts tsx mts cts",
  JavaScript: "js jsx mjs cjs",
  Vue: "vue",
  Svelte: "svelte",
  Astro: "astro",
  Python: "py pyi pyw",
  Rust: "rs",
  Go: "go",
  Java: "java",
  Kotlin: "kt",
  Scala: "scala",
  Groovy: "groovy",
  Clojure: "clj cljs",
  "C#": "cs razor cshtml",
  "F#": "fs",
  "Visual Basic": "vb",
  C: "c",
  "C++": "cc cpp cxx hpp",
  "Objective-C": "mm",
  Swift: "swift",
  Ruby: "rb",
  PHP: "php",
  Perl: "pl pm",
  Lua: "lua",
  Dart: "dart",
  Elixir: "ex exs",
  Erlang: "erl",
  Haskell: "hs",
  OCaml: "ml",
  Zig: "zig",
  Cython: "pyx",
  CoffeeScript: "coffee",
  Elm: "elm",
  ReScript: "res",
  Julia: "jl",
  R: "r",
  Solidity: "sol",
};
const NAMES = new Map(
  Object.entries(EXTENSIONS).flatMap(([name, list]) => list.split(" ").map((extension) => [`.${extension}`, name])),
);

/** What people call the programming language of a file, whether or not exact checks read it. */
export function languageNameOf(path: string): string | undefined {
  return NAMES.get(posix.extname(path).toLowerCase());
}
