import { existsSync } from "node:fs";
import { gradeChecks } from "../../check/grade.js";
import type { Edge } from "../../check/imports/edge.js";
import { ImportGraph } from "../../check/imports/graph.js";
import { listLanguages } from "../../check/imports/languages.js";
import type { CheckOptions } from "../../check/options.js";
import { prepareChecks } from "../../check/prepare.js";
import { openProject, takeSnapshot } from "../../check/project.js";
import { deciderOf } from "../../check/results.js";
import { findRoot } from "../../check/root.js";
import { locateRules } from "../../check/rules.js";
import { openStorage } from "../../check/storage.js";
import type { Finding, Result } from "../../core/report/report.js";
import { describeUnreadable, resolveScope } from "../../core/scope/scope.js";
import { memoryCache } from "../../util/cache/cache.js";
import { compareText, groupBy } from "../../util/collections.js";
import { UserError } from "../../util/errors.js";
import { listSome } from "../../util/text.js";
import { pathInRepository } from "../rules-for/paths.js";
import { type Folder, groupIntoFolders } from "./folders.js";
import { isProduct } from "./roles.js";

export interface GraphOptions extends CheckOptions {
  /** Draw only these folders. */
  folders?: readonly string[];
  /** Levels of folders from the repository root. */
  depth?: number;
  /** Also draw tests, examples and the like. */
  all?: boolean;
}

export interface GraphNode {
  name: string;
  /** A package, or a path that is not drawn as a folder, has none. */
  files: number;
  /** The ids of the invariants that are violated within it. */
  violated: string[];
}

export interface GraphEdge {
  from: GraphNode;
  to: GraphNode;
  imports: number;
  violated: string[];
}

export interface FolderGraph {
  boxes: GraphNode[];
  arrows: GraphEdge[];
  /** Why there may be more imports or violations than these. */
  gaps: string[];
}

/** The folders of a repository and the imports between them, with the findings of the exact checks. */
export async function buildFolderGraph(options: GraphOptions): Promise<FolderGraph> {
  const root = await findRoot(options);
  const hasSpec = options.spec !== undefined || existsSync(locateRules(root, undefined).spec.file);
  const project = hasSpec ? await openProject(options) : null;
  const snapshot = project?.snapshot ?? (await takeSnapshot(root, options));
  const { disk } = await openStorage(root, options);
  const cache = disk ?? memoryCache();
  const exact = project?.spec.invariants.filter((invariant) => deciderOf(invariant) === "exact") ?? [];
  const results = project ? await gradeChecks(project, await prepareChecks(project, exact, cache), null) : [];

  const graph = new ImportGraph(snapshot, cache, project?.spec.aliases);
  const named = (options.folders ?? []).map((given) => pathInRepository(root, given) || ".");
  const wanted = new Set(named.flatMap((folder) => snapshot.pathsAt(folder)));
  const absent = named.filter((folder) => snapshot.pathsAt(folder).length === 0);
  if (absent.length > 0)
    throw new UserError(`The repository has no ${listSome(absent)}. Name a folder with code in it.`);
  const { paths } = resolveScope(snapshot, [], project?.spec.exclude ?? []);
  const sources = graph.sourcesAmong(paths.filter((path) => named.length === 0 || wanted.has(path)));
  if (sources.length === 0) throw new UserError(`There is no ${listLanguages("or")} file to draw.`);

  const isAll = options.all || !sources.some(isProduct);
  const withFindings = new Set(results.flatMap(({ findings }) => findings.map(({ path }) => path)));
  const drawn = sources.filter((path) => isAll || isProduct(path) || withFindings.has(path));
  const edges = graph.edgesOf(drawn).filter(({ isTest }) => isAll || !isTest);
  disk?.trim();
  const folders = groupIntoFolders(drawn, (path) => graph.project.isFile(path), options.depth);
  return { ...arrange(folders, edges, results), gaps: gapsIn(drawn, graph, results) };
}

function arrange(folders: readonly Folder[], edges: readonly Edge[], results: readonly Result[]) {
  const boxes = new Map<string, GraphNode>();
  for (const { path, files, isOpened } of folders) {
    const box = { name: `${path || "."}/${isOpened ? "*" : ""}`, files: files.length, violated: [] };
    for (const file of files) boxes.set(file, box);
  }
  const targetBoxOf = (edge: Edge) => edge.files.map((file) => boxes.get(file)).find(Boolean);
  const arrows = new Map<string, GraphEdge>();
  const arrowOf = (from: GraphNode, to: GraphNode) => {
    const key = JSON.stringify([from.name, to.name]);
    const arrow = arrows.get(key) ?? { from, to, imports: 0, violated: [] };
    arrows.set(key, arrow);
    return arrow;
  };
  for (const edge of edges) {
    const [from, to] = [boxes.get(edge.from), targetBoxOf(edge)];
    if (from && to && from !== to) arrowOf(from, to).imports++;
  }

  const byLine = groupBy(edges, ({ from, line }) => `${from}:${line}`);
  const outside = new Map<string, GraphNode>();
  const targetOf = ({ path, line, target, chain }: Finding): GraphNode | undefined => {
    if (target === undefined) return undefined;
    // An indirect violation is marked at its first step, which is where it can be fixed.
    const step = chain?.[1] ?? target;
    const edge = byLine.get(`${path}:${line}`)?.find((one) => one.target === step);
    const box = boxes.get(step) ?? (edge && targetBoxOf(edge)) ?? outside.get(step);
    if (!box) outside.set(step, { name: step, files: 0, violated: [] });
    return box ?? outside.get(step);
  };
  for (const { id, findings } of results) {
    for (const finding of findings) {
      const from = boxes.get(finding.path);
      if (!from) continue;
      const to = targetOf(finding) ?? from;
      const { violated } = to === from ? from : arrowOf(from, to);
      if (!violated.includes(id)) violated.push(id);
    }
  }
  return {
    boxes: [...new Set(boxes.values()), ...outside.values()],
    arrows: [...arrows].sort(([a], [b]) => compareText(a, b)).map(([, arrow]) => arrow),
  };
}

function gapsIn(paths: readonly string[], graph: ImportGraph, results: readonly Result[]): string[] {
  const unread = paths.flatMap((path) => {
    const { problem } = graph.importsOf(path);
    return problem ? [{ path, problem }] : [];
  });
  return [
    ...(unread.length > 0 ? [`Imports may be missing: ${describeUnreadable(unread)}`] : []),
    ...results.flatMap(({ id, grade, rationale }) =>
      grade === "error" ? [`${id} could not be checked, so its violations are not drawn: ${rationale}`] : [],
    ),
  ];
}
