import picomatch from "picomatch";

export type PathTest = (path: string) => boolean;

/**
 * Matches paths from the repository root against globs. A `!` glob takes paths away wherever it stands in the list.
 * With no other glob, nothing matches.
 */
export function matchGlobs(globs: readonly string[]): PathTest {
  const included = includesOf(globs).map(matchGlob);
  const excluded = globs.filter(isNegated).map((glob) => matchGlob(glob.slice(1)));
  return (path) => included.some((test) => test(path)) && !excluded.some((test) => test(path));
}

/** As `matchGlobs`, but a list that includes nothing in particular starts from the whole repository. */
export function matchScope(globs: readonly string[]): PathTest {
  return matchGlobs(includesOf(globs).length > 0 ? globs : ["**", ...globs]);
}

export function includesOf(globs: readonly string[]): string[] {
  return globs.filter((glob) => !isNegated(glob));
}

function isNegated(glob: string): boolean {
  return glob.startsWith("!");
}

export function matchGlob(written: string): PathTest {
  const glob = normalise(written);
  if (glob === "" || glob === "**") return () => true;
  // Most globs name a folder, and need no expression compiled.
  const [, folder, wildcard] = /^([\w./ -]+?)(\/\*\*)?$/.exec(glob) ?? [];
  if (folder !== undefined) return (path) => path.startsWith(`${folder}/`) || (!wildcard && path === folder);
  // Routers name folders [id] and (group), so brackets are tried as plain characters too.
  const variants = new Set([glob, glob.replace(/(?<!\\)[[\]()]/g, "\\$&")]);
  // A name with no wildcard may be a folder's, and then means all that is in it.
  const mayBeFolder = !/[*?][^/]*$/.test(glob);
  const expressions = [...variants]
    .flatMap((variant) => (mayBeFolder ? [variant, `${variant}/**`] : [variant]))
    .map((variant) => picomatch.makeRe(variant, { dot: true, nonegate: true, windows: false, flags: "s" }));
  return (path) => {
    const name = path.normalize("NFC");
    return name === glob || name.startsWith(`${glob}/`) || expressions.some((expression) => expression.test(name));
  };
}

/** Whether a file somewhere in this folder could be in the scope. It errs towards yes. */
export function mayHoldMatch(globs: readonly string[], folder: string): boolean {
  const steps = folder.split("/");
  const leadsInto = (glob: string) => {
    const parts = normalise(glob).split("/");
    const open = parts.findIndex((part) => part.includes("**") || /\{[^}]*$/.test(part));
    if (open < 0 && parts.length <= steps.length) return false;
    return steps.every((step, index) => (open >= 0 && index >= open) || matchGlob(parts[index] ?? "")(step));
  };
  const isExcluded = globs.filter(isNegated).some((glob) => matchGlob(glob.slice(1))(`${folder}/any/file`));
  return !isExcluded && (includesOf(globs).length === 0 || includesOf(globs).some(leadsInto));
}

/** One glob for each folder in the first `{a,b}` that names folders. Lists of extensions are not split, since few projects use all that they list. */
export function expandFolders(glob: string): string[] {
  const [, before, folders, after] = /^((?:[^{}*]*\/)?)\{([^{}*.]*,[^{}*.]*)\}((?:\/.*)?)$/.exec(glob) ?? [];
  return folders === undefined ? [glob] : folders.split(",").map((folder) => `${before}${folder}${after}`);
}

function normalise(glob: string): string {
  // With no forward slash, a backslash is a Windows separator. Otherwise it is one only where it escapes nothing.
  const separator = glob.includes("/") ? /\\(?![[\](){}*?!+@\\])/g : /\\(?![[\](){}])/g;
  return glob
    .trim()
    .normalize("NFC")
    .replace(separator, "/")
    .replace(/\/{2,}/g, "/")
    .replace(/^(\.?\/)+|^\.$/, "")
    .replace(/\/$/, "/**");
}
