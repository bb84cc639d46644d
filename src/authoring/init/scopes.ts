import { posix } from "node:path";
import { isUnsupportedSource } from "../../check/imports/languages.js";
import { matchGlobs } from "../../core/scope/globs.js";
import { isProduct, nonProductGlobOf } from "../graph/roles.js";
import { type Candidate, globOf } from "./candidate.js";
import type { Codebase, Region } from "./components.js";

const MAX_ROOTS = 4;
const TEST_FILES = /^\*\*\/[^/]*(test|spec)[^/]*$|__tests__/;

/** Returns a function that writes a rule's scope: short, and with no file in it but the language's product code. */
export function scopeWriter(code: Codebase): (rule: Pick<Candidate, "within" | "except">) => string[] {
  const { graph, language, files } = code;
  const { paths } = graph.project.snapshot;
  const sources = new Set(graph.sourcesAmong(paths));
  const isOtherLanguage = (path: string) =>
    sources.has(path) ? graph.languageOf(path) !== language : isUnsupportedSource(path);
  const own = [...sources].filter((path) => !isOtherLanguage(path));
  const extensions = [...new Set(files.map((file) => posix.extname(file).slice(1)).filter(Boolean))].sort();
  const ownFiles = `*.${extensions.length === 1 ? extensions[0] : `{${extensions.join()}}`}`;
  const roots = rootsOf(files);
  const nonProductGlobsIn = (globs: readonly string[]) =>
    own.filter(matchGlobs(globs)).flatMap((path) => nonProductGlobOf(path) ?? []);
  // Where tests lie beside the code, a folder that has none today will get some.
  const testGlobs = nonProductGlobsIn(roots.map(globOf)).filter((glob) => TEST_FILES.test(glob));

  return ({ within = roots, except = [] }) => {
    const isExcepted = matchGlobs(except.map(globOf));
    const kept = within.filter((place) => files.filter(matchGlobs([globOf(place)])).some((file) => !isExcepted(file)));
    const included = kept.map((place) => {
      const glob = globOf(place);
      const isMixed = paths.filter(matchGlobs([glob])).some(isOtherLanguage);
      if (place.extent === "level") return glob.replace(/\*$/, ownFiles);
      return isMixed && place.extent === "tree" ? `${glob}/${ownFiles}` : glob;
    });
    const inScope = paths.filter(matchGlobs(included));
    const leftOut = except.map(globOf).filter((glob) => inScope.some(matchGlobs([glob])));
    const rest = [...included, ...leftOut.map((glob) => `!${glob}`)];
    const isOneFile = kept.every(({ extent }) => extent === "file");
    const unreadable = inScope
      .filter(matchGlobs(rest))
      .filter((path) => isProduct(path) && graph.importsOf(path).problem);
    const nonProduct = new Set([...(isOneFile ? [] : testGlobs), ...nonProductGlobsIn(rest)]);
    const others = [...[...nonProduct].sort(), ...unreadable.map((path) => globOf({ path, extent: "file" }))];
    return [...rest, ...others.map((glob) => `!${glob}`)];
  };
}

/** The top folders that hold the product. */
function rootsOf(files: readonly string[]): Region[] {
  const tops = new Set(files.map((file) => (file.includes("/") ? file.slice(0, file.indexOf("/")) : "")));
  if (tops.size > MAX_ROOTS) return [{ path: "", extent: "tree" }];
  return [...tops].sort().map((path) => ({ path, extent: path === "" ? "level" : "tree" }));
}
