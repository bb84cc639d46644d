import { posix } from "node:path";
import picomatch from "picomatch";
import type { ProjectOptions } from "../../check/options.js";
import { openProject, type Project } from "../../check/project.js";
import { taskBuilder } from "../../check/tasks.js";
import { includesOf, matchGlobs, matchScope } from "../../core/scope/globs.js";
import type { Invariant } from "../../core/spec/spec.js";
import { runGit } from "../../util/git/git.js";
import { pathInRepository } from "./paths.js";

export interface PathRules {
  /** From the repository root. */
  path: string;
  /** In spec order, permissions included. */
  invariants: Invariant[];
  /** Why no scope holds it, whatever its globs say. */
  exempt?: "excluded" | "ignored";
}

export interface RulesForPaths {
  /** Those that govern any of the paths, in spec order. */
  invariants: Invariant[];
  paths: PathRules[];
}

/** The rules for files and folders, whether they exist yet or not. Reads no code and asks no model. */
export async function rulesFor(given: readonly string[], options: ProjectOptions): Promise<RulesForPaths> {
  const project = await openProject(options);
  const { snapshot, spec } = project;
  const isExcluded = matchGlobs(spec.exclude);
  const scopes = spec.invariants.map(taskBuilder(project)).map(({ invariant, scope }) => {
    // A scope also holds what its links lead to, which its globs do not tell.
    const [held, matches] = [new Set(scope.paths), matchScope(invariant.scope)];
    return { invariant, holds: (file: string) => held.has(file) || matches(file) };
  });
  const named = new Map(given.map((one) => [pathInRepository(project, one) || ".", /[/\\]$/.test(one)]));

  const paths: PathRules[] = [];
  for (const [path, endsInSlash] of named) {
    const real = snapshot.realPath(path) ?? path;
    const places = [...new Set([path, real])];
    const existing = snapshot.pathsAt(real);
    const isFolder = !snapshot.kindOf(real) && (existing.length > 0 || endsInSlash || posix.extname(path) === "");
    const filesFor = ({ scope }: Invariant) =>
      isFolder ? [...existing, ...places.flatMap((place) => couldHold(place, scope))] : places;
    const holders = scopes.filter(({ invariant, holds }) =>
      filesFor(invariant).some((file) => holds(file) && !isExcluded(file)),
    );
    if (existing.length === 0 && (await isIgnored(project, isFolder ? `${real}/` : real))) {
      paths.push({ path, invariants: [], exempt: "ignored" });
    } else if (holders.length === 0 && isExcluded(isFolder ? `${path}/x` : path)) {
      paths.push({ path, invariants: [], exempt: "excluded" });
    } else paths.push({ path, invariants: holders.map(({ invariant }) => invariant) });
  }
  return {
    invariants: spec.invariants.filter((one) => paths.some(({ invariants }) => invariants.includes(one))),
    paths,
  };
}

/** Names of files that may come to be in a folder, made to fit each glob where that can be done. */
function couldHold(folder: string, globs: readonly string[]): string[] {
  const steps = folder === "." ? [] : folder.split("/");
  const fitted = includesOf(globs).flatMap((glob) => {
    const parts = picomatch.scan(glob.replace(/\{([^{},]*)[^{}]*\}/g, "$1"), { parts: true }).parts ?? [];
    const names = (parts.length > 0 ? parts : glob.split("/")).map((part) => part.replace(/\*+|\?/g, "x"));
    return names.map((_, from) => [...steps, ...names.slice(from)].join("/"));
  });
  return [[...steps, "x"].join("/"), ...fitted];
}

async function isIgnored({ root, isGit }: Project, path: string): Promise<boolean> {
  return isGit && (await runGit(root, ["check-ignore", "--quiet", "--", `./${path}`])).status === 0;
}
