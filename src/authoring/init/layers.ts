// Rules about which part may import which.
import { posix } from "node:path";
import { matchGlobs } from "../../core/scope/globs.js";
import { groupBy, sum } from "../../util/collections.js";
import { count } from "../../util/text.js";
import { type Candidate, describeRegion, globOf, namesOf, onlyImport } from "./candidate.js";
import { Codebase, type Component } from "./components.js";

const WITHOUT_TYPES = "Type-only imports do not count.";

export function layerRules(code: Codebase): Candidate[] {
  if (!code.edges.some(({ isTypeOnly }) => isTypeOnly)) return rulesOf(code);
  const running = rulesOf(new Codebase(code.language, code.files, code.graph, true)).map((rule) => ({
    ...rule,
    statement: `${rule.statement} ${WITHOUT_TYPES}`,
    statementAbout: rule.statementAbout && ((part: string) => `${rule.statementAbout?.(part)} ${WITHOUT_TYPES}`),
    check: { ...rule.check, ignore_type_imports: true },
    score: rule.score * 0.8,
  }));
  return [...rulesOf(code), ...running];
}

function rulesOf(code: Codebase): Candidate[] {
  const parts = code.parts.filter(({ isNotable }) => isNotable);
  return [
    ...parts.flatMap((part) => foundation(code, part) ?? []),
    ...outerLayers(code, parts),
    ...parts.flatMap((part) => oneWay(code, part) ?? []),
    ...parts.flatMap((part) => facade(code, part) ?? []),
  ];
}

function pairs(code: Codebase, from: readonly Component[], to: readonly Component[]): string[] {
  return from.flatMap((a) => to.flatMap((b) => (a === b || code.isImpossible(a, b) ? [] : [`${a.path} > ${b.path}`])));
}

function filesUsing(code: Codebase, part: Component): number {
  return sum([...code.usersOf(part).values()], (files) => files.length);
}

/** About 1 for a central part: how much of the code rests on a part, and whether there is enough in it to protect. */
function weightOf(code: Codebase, part: Component): number {
  const reliance = Math.min(1.3, Math.sqrt((4 * filesUsing(code, part)) / code.files.length));
  if (part.extent === "file") return reliance > 1 ? reliance * 0.7 : 0;
  return reliance * Math.min(1, 0.4 + part.files.length / 10);
}

/** A part that many others import, and that imports almost nothing. */
function foundation(code: Codebase, part: Component): Candidate | undefined {
  const [used, users] = [code.usedBy(part), code.usersOf(part).size];
  const isCentral = users >= Math.max(used.length + 1, code.parts.length > 6 ? 3 : 2);
  const isMutual = used.some((other) => code.usersOf(part).has(other));
  if (!isCentral || used.length > 4 || isMutual) return undefined;
  // The scope leaves out the part's own vendored and generated files, which it may still import.
  const isInside = matchGlobs([globOf(part)]);
  const isNonProduct = (file: string) => isInside(file) && !code.partOf(file);
  const usesNonProduct = code.edges.some(
    ({ from, files }) => code.partOf(from) === part && files.length > 0 && files.every(isNonProduct),
  );
  return {
    category: "foundation",
    statement:
      used.length === 0
        ? `${describeRegion(part)} imports nothing else from this repository.`
        : `${describeRegion(part)} imports nothing from this repository but ${namesOf(used)}.`,
    evidence: `A base layer: ${count(filesUsing(code, part), "file")} elsewhere import it.`,
    within: [part],
    check: { only_imports: [...used, ...(usesNonProduct ? [part] : [])].map(globOf) },
    score: weightOf(code, part) * (1.2 - used.length / 10),
    forbids: pairs(
      code,
      [part],
      code.parts.filter((other) => !used.includes(other)),
    ),
  };
}

/** Parts that import many others, and that only an entry point imports: command lines, web handlers, plug-ins. */
function outerLayers(code: Codebase, parts: readonly Component[]): Candidate[] {
  const least = code.parts.length > 6 ? 3 : 2;
  const outer = parts.filter(
    (part) =>
      (part.extent === "file" || part.files.length >= 2) &&
      !code.isProgram(part) &&
      code.usedBy(part).length >= Math.max(least, 3 * code.usersOf(part).size) &&
      code.usersOf(part).size <= 2,
  );
  const entryPointsOf = (part: Component) => code.placesOf([...code.usersOf(part).values()].flat());
  return [...groupBy(outer, (part) => entryPointsOf(part).map(globOf).sort().join()).values()].flatMap((alike) => {
    const layer = alike.toSorted((a, b) => b.files.length - a.files.length).slice(0, 4);
    const entryPoints = entryPointsOf(alike[0]);
    const size = sum(layer, ({ files }) => files.length);
    const rest = code.parts.filter((part) => !layer.includes(part) && !code.usersOf(alike[0]).has(part));
    const forbids = pairs(code, rest, layer);
    const isOne = layer.length === 1;
    if (forbids.length < rest.length / 3 || rest.length < 2) return [];
    // Which code uses a separately built library today is seldom a deliberate decision.
    const isWeak = entryPoints.length > 1 || (entryPoints.length > 0 && layer.some((part) => code.isBuildUnit(part)));
    const neverImports = (part: string) => `The rest of ${part} never imports ${namesOf(layer, "or")}.`;
    const candidate: Candidate = {
      category: "outer",
      ...(entryPoints.length > 0
        ? onlyImport(entryPoints, namesOf(layer))
        : { statement: neverImports("the code"), statementAbout: neverImports }),
      evidence: `An outer layer: ${isOne ? "it is" : "they are"} built on ${count(new Set(layer.flatMap(code.usedBy)).size, "other part")} of the code.`,
      except: [...layer, ...entryPoints],
      check: { forbid_imports: layer.map(globOf) },
      score: Math.min(1.1, 0.35 + (4 * size) / code.files.length) * (isWeak ? 0.4 : 1),
      forbids,
    };
    return [candidate];
  });
}

/** A part that others depend on heavily, and that never imports them back. */
function oneWay(code: Codebase, part: Component): Candidate | undefined {
  const dependsHeavily = (user: Component, files: readonly string[]) =>
    files.length >= Math.min(3, Math.ceil(user.files.length / 2));
  const above = [...code.usersOf(part)]
    .filter(([user, files]) => user.isNotable && dependsHeavily(user, files))
    .filter(([user]) => !code.reachOf(part).has(user) && !code.isImpossible(part, user))
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, 4);
  // That one file imports another is not yet a layer.
  if (above.length < (part.extent === "file" ? 2 : 1)) return undefined;
  const users = above.map(([user]) => user);
  return {
    category: "one way",
    statement: `${describeRegion(part)} never imports ${namesOf(users, "or")}, which ${users.length === 1 ? "is" : "are"} built on it.`,
    evidence: `A one-way dependency: it is imported by ${count(
      sum(above, ([, files]) => files.length),
      "file",
    )} there.`,
    within: [part],
    check: { forbid_imports: users.map(globOf) },
    score: weightOf(code, part) * 0.9,
    forbids: pairs(code, [part], users),
  };
}

/** The rest of the code uses its top level, and never its many subfolders. */
function facade(code: Codebase, part: Component): Candidate | undefined {
  const isInner = (file: string) => code.partOf(file) === part && posix.dirname(file) !== part.path;
  const subfolders = new Set(part.files.filter(isInner).map((file) => file.slice(part.path.length).split("/")[1]));
  const entering = code.edges.filter(({ from, files }) => code.partOf(from) !== part && files.some(isInner));
  if (subfolders.size < 3 || entering.length > 0 || filesUsing(code, part) < 2) return undefined;
  return {
    category: "facade",
    statement: `The subfolders of ${part.path} are private: other code imports only its top level.`,
    statementAbout: (whole) =>
      `The subfolders of ${part.path} are private: the rest of ${whole} imports only its top level.`,
    evidence: `Nothing in the scope imports any of its ${count(subfolders.size, "subfolder")}.`,
    except: [part],
    check: { forbid_imports: [`${globOf({ path: part.path, extent: "level" })}/**/*`] },
    score: Math.min(1, 0.4 + subfolders.size / 15),
    forbids: [`> ${part.path}/*`],
  };
}
