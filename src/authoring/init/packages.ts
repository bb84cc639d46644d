// Rules about where packages are used.
import { findPackage } from "../../check/exact/targets.js";
import type { Edge } from "../../check/imports/edge.js";
import { matchGlobs } from "../../core/scope/globs.js";
import { groupBy, sum } from "../../util/collections.js";
import { count, inWords } from "../../util/text.js";
import { type Candidate, globOf, namesOf, onlyImport } from "./candidate.js";
import { CAPABILITIES } from "./capabilities.js";
import type { Codebase, Region } from "./components.js";
import { isOwnFramework } from "./frameworks.js";

/** Packages that are used in a few places only. */
interface Confined {
  packages: string[];
  files: string[];
  locations: Region[];
  capability?: string;
  score: number;
}

export function packageRules(code: Codebase): Candidate[] {
  const external = code.edges.filter(({ kind }) => kind === "package");
  const known = capabilitiesIn(code, external);
  const isKnown = findPackage(known.flatMap(({ packages }) => packages));
  const others = heavilyUsedPackages(
    code,
    external.filter((edge) => !isKnown(edge) && isThirdParty(edge, code)),
  );
  const byLocation = groupBy([...known, ...others], ({ locations }) => locations.map(globOf).sort().join());
  return [...[...byLocation.values()].map(confinement), ...independenceRules(code, external)];
}

function capabilitiesIn(code: Codebase, external: readonly Edge[]): Confined[] {
  return CAPABILITIES.flatMap(({ id, name: capability, score }) => {
    const uses = (code.conventions.knownPackages[id]?.split(" ") ?? []).flatMap((entry) => {
      const edges = external.filter(findPackage([entry]));
      return edges.length > 0 ? [{ entry, edges }] : [];
    });
    const confined = (some: typeof uses, details: Pick<Confined, "score" | "capability">, limit: number) =>
      confine(
        code,
        some.map(({ entry }) => entry),
        some.flatMap(({ edges }) => edges),
        limit,
      ).map((one) => ({ ...one, ...details }));
    const together = confined(uses, { score, capability }, 3);
    return together.length > 0 ? together : uses.flatMap((one) => confined([one], { score: score * 0.7 }, 2));
  });
}

/** A package that is not well known gets a rule when one part uses it heavily. */
function heavilyUsedPackages(code: Codebase, external: readonly Edge[]): Confined[] {
  return [...groupBy(external, ({ target }) => target)]
    .flatMap(([name, edges]) => confine(code, [name], edges, 1))
    .filter(({ files, locations }) => files.length >= Math.max(3, filesIn(code, locations) / 3))
    .map((one) => ({ ...one, score: Math.min(0.7, 0.45 + one.files.length / 40) }));
}

function confine(code: Codebase, packages: string[], edges: readonly Edge[], maxLocations: number) {
  const files = [...new Set(edges.map(({ from }) => from))];
  const locations = code.placesOf(files);
  const isConfined =
    locations.length > 0 &&
    locations.length <= maxLocations &&
    filesIn(code, locations) <= code.files.length * 0.6 &&
    !packages.some((name) => isOwnFramework(code, name, locations));
  return isConfined ? [{ packages, files, locations }] : [];
}

function filesIn(code: Codebase, places: readonly Region[]): number {
  return code.files.filter(matchGlobs(places.map(globOf))).length;
}

function confinement(alike: [Confined, ...Confined[]]): Candidate {
  const { locations } = alike[0];
  const best = alike.toSorted((a, b) => b.score - a.score).slice(0, 3);
  const packages = best.flatMap((one) => one.packages);
  const files = new Set(best.flatMap((one) => one.files)).size;
  const capabilities = best.flatMap(({ capability }) => capability ?? []);
  return {
    category: "confined",
    ...onlyImport(locations, inWords(packages)),
    evidence:
      capabilities.length > 0
        ? `Keeps ${inWords(capabilities)} in ${locations.length === 1 ? "one place" : "a few places"}.`
        : `Imported by ${count(files, "file")} there, and by none in the scope.`,
    except: locations,
    check: { forbid_packages: packages },
    score: (best[0]?.score ?? 0) * (1.15 - 0.15 * locations.length),
    forbids: packages,
  };
}

/** A library that needs no package, or that mostly runs without its runtime's modules, is probably meant to. */
function independenceRules(code: Codebase, external: readonly Edge[]): Candidate[] {
  const { runtime } = code.conventions;
  // Scripts that a page loads get their libraries from other script tags, and not by imports.
  const areModules = new Set(code.edges.map(({ from }) => from)).size >= code.files.length / 4;
  if (!runtime || code.files.length < 10 || !areModules) return [];
  const rules: Candidate[] = [];
  if (!external.some((edge) => isThirdParty(edge, code))) {
    const schemes = new Set([runtime.scheme, ...external.flatMap(({ target }) => /^(\w+):/.exec(target)?.[1] ?? [])]);
    rules.push({
      category: "no dependencies",
      statement: "The code imports no third-party package.",
      statementAbout: (part) => `${part} imports no third-party package.`,
      evidence: `None of its ${count(code.files.length, "file")} needs one.`,
      check: { forbid_packages: ["*", ...[...schemes].map((scheme) => `!${scheme}:*`)] },
      score: 1.1,
      forbids: ["*"],
    });
  }
  const builtins = external.filter(({ target }) => runtime.isBuiltin(target));
  for (const { locations } of confine(code, [], builtins, 4)) {
    if (sum(locations, (location) => filesIn(code, [location])) > code.files.length / 4) continue;
    rules.push({
      category: "portable",
      statement: `${runtime.name}'s built-in modules are imported only in ${namesOf(locations)}.`,
      statementAbout: (part) =>
        `In ${part}, ${runtime.name}'s built-in modules are imported only in ${namesOf(locations)}.`,
      evidence: `The rest of the scope does not depend on ${runtime.name}.`,
      except: locations,
      check: { forbid_packages: [`${runtime.scheme}:*`] },
      score: 0.8,
      forbids: [`${runtime.scheme}:*`],
    });
  }
  return rules;
}

function isThirdParty({ target }: Edge, { conventions, graph }: Codebase): boolean {
  return conventions.isThirdParty(target, graph.project);
}
