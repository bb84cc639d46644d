import { posix } from "node:path";
import picomatch from "picomatch";
import type { ProjectOptions } from "../check/options.js";
import { openProject, type Project } from "../check/project.js";
import { tasker } from "../check/tasks.js";
import { runGit } from "../git/git.js";
import { includesOf, matchGlobs, matchScope } from "../scope/globs.js";
import type { Invariant } from "../spec/spec.js";
import { pathInRepository } from "./paths.js";

export interface Governed {
  /** From the repository root. */
  path: string;
  /** In spec order, permissions included. */
  invariants: Invariant[];
  /** Why no scope holds it, whatever its globs say. */
  exempt?: "excluded" | "ignored";
}

export interface Governance {
  /** Those that govern any of the paths, in spec order. */
  invariants: Invariant[];
  paths: Governed[];
}

/** The rules for files and folders, whether they exist yet or not. Reads no code and asks no model. */
export async function rulesFor(given: readonly string[], options: ProjectOptions): Promise<Governance> {
  const project = await openProject(options);
  const { snapshot, spec } = project;
  const isExcluded = matchGlobs(spec.exclude);
  const scopes = spec.invariants.map(tasker(project)).map(({ invariant, scope }) => {
    // A scope also holds what its links lead to, which its globs do not tell.
    const [held, matches] = [new Set(scope.paths), matchScope(invariant.scope)];
    return { invariant, holds: (file: string) => held.has(file) || matches(file) };
  });
  const named = new Map(given.map((one) => [pathInRepository(project, one) || ".", /[/\\]$/.test(one)]));

  const paths: Governed[] = [];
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
