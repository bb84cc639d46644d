import { matchGlobs } from "../../../../core/scope/globs.js";
import { groupBy } from "../../../../util/collections.js";
import { memo, once } from "../../../../util/memo.js";
import { stringOf, stringsOf, type Table, tableOf, tablesOf } from "../../manifest-values.js";
import { folderOf, isInside, joinPath, nearestFirst } from "../../paths.js";
import { ProjectConfigError, type SourceTree } from "../../source-tree.js";
import { readJson } from "../json.js";
import { matchEntry } from "./files.js";

const DENO_MANIFESTS = ["deno.json", "deno.jsonc"];
const DEPENDENCY_TABLES = ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"];

/** The packages of the repository, known from their package.json files, whether or not anything is installed. */
export class Workspace {
  constructor(private readonly project: SourceTree) {}

  /** The package.json in a folder, or Deno's manifest in its place. */
  readonly manifest = memo((folder: string): Table => {
    const path = ["package.json", ...DENO_MANIFESTS]
      .map((name) => joinPath(folder, name))
      .find((file) => this.project.isFile(file));
    return path === undefined ? {} : readJson(this.project, path);
  });

  /** The folders with a package.json, from this one upwards. */
  readonly around = memo((folder: string) => this.project.above(folder, "package.json").map(folderOf));

  /** The nearest package that has a name. One without only sets the module type of its folder. */
  readonly owner = memo((folder: string) => this.around(folder).find((root) => this.nameOf(root) !== undefined));

  nameOf(root: string): string | undefined {
    return stringOf(this.manifest(root).name);
  }

  /** The version or place that the nearest package.json gives for a dependency. */
  declared(folder: string, name: string): { root: string; range: string } | undefined {
    for (const root of this.around(folder)) {
      const range = DEPENDENCY_TABLES.map((table) => stringOf(tableOf(this.manifest(root), table)[name])).find(Boolean);
      if (range) return { root, range };
    }
    return undefined;
  }

  /** The folder of the package that a name means, if it is in the repository. */
  find(folder: string, name: string): string | undefined {
    const { root = ".", range = "" } = this.#overridden(folder, name) ?? this.declared(folder, name) ?? {};
    const place = /^(?:file:|link:|portal:|(?:workspace:)?(?=\.\.?\/))(.+)/.exec(range)?.[1];
    if (place && this.project.isFolder(joinPath(root, place))) return joinPath(root, place);
    if (range.startsWith("npm:")) return undefined;
    const realName = /^workspace:(@?[^@]+)@/.exec(range)?.[1] ?? name;
    const sameName = nearestFirst(folder, this.#byName().get(realName) ?? []);
    const member = sameName.find((other) => other === this.owner(folder) || this.#isMember(other));
    if (member !== undefined) return member;
    if (range === "" && this.#denoMembers().has(name)) return this.#denoMembers().get(name);
    // A fixture may well be called "react". It is not what a dependency on a published version means.
    return /^(|\*|workspace:.*)$/.test(range) ? sameName[0] : undefined;
  }

  /** Package managers let the top package.json send a dependency to a folder or a member. */
  #overridden(folder: string, name: string): { root: string; range: string } | undefined {
    for (const root of this.around(folder)) {
      const { overrides, resolutions, pnpm } = this.manifest(root);
      const ranges = stringsOf([overrides, resolutions, tableOf(pnpm).overrides].map((table) => tableOf(table)[name]));
      const range = ranges.find((written) => /^(file|link|portal|workspace):/.test(written));
      if (range) return { root, range };
    }
    return undefined;
  }

  readonly #denoMembers = once(
    () =>
      new Map(DENO_MANIFESTS.flatMap(this.project.named).map((path) => [nameIn(this.project, path), folderOf(path)])),
  );

  readonly #byName = once(() =>
    groupBy(this.project.named("package.json").map(folderOf), (root) => {
      try {
        return this.nameOf(root);
      } catch (error) {
        if (!(error instanceof ProjectConfigError)) throw error;
        // A broken manifest stops only the imports that lead to it.
        return nameIn(this.project, joinPath(root, "package.json"));
      }
    }),
  );

  readonly #isMember = memo((root: string) =>
    this.project
      .above(folderOf(root), "package.json", "pnpm-workspace.yaml", "lerna.json", "rush.json")
      .some((path) => {
        const top = folderOf(path);
        return isInside(top, root) && this.#members(path)(top === "." ? root : root.slice(top.length + 1));
      }),
  );

  readonly #members = memo((path: string) => {
    if (path.endsWith(".yaml")) {
      const list = /^packages:((?:.*)(?:\n(?:[\s#\]-].*)?)*)/m.exec(this.project.settings(path))?.[1] ?? "";
      return matchFolders(list.replace(/#.*/g, "").match(/(?!-\s)[^\s"',[\]]+/g) ?? []);
    }
    const {
      workspaces,
      projects,
      packages = path.endsWith("lerna.json") && "packages/*",
    } = readJson(this.project, path);
    const listed = tableOf(workspaces).packages ?? workspaces ?? packages;
    return matchFolders(stringsOf(listed || tablesOf(projects).map(({ projectFolder }) => projectFolder)));
  });
}

function nameIn(project: SourceTree, manifest: string): string | undefined {
  return /"name"\s*:\s*"([^"]+)"/.exec(project.snapshot.text(manifest) ?? "")?.[1];
}

function matchFolders(globs: readonly string[]) {
  return matchGlobs(globs.map((glob) => glob.replace(/\/$/, "")));
}

/** Splits "@scope/name/a/b" into the package and "./a/b". */
export function splitSpecifier(specifier: string): { name: string; subpath: string } {
  const name = /^(@[^/]*\/)?[^/]*/.exec(specifier)?.[0] ?? "";
  return { name, subpath: `.${specifier.slice(name.length)}` };
}

/** What `exports` gives for a subpath. */
export function exportedAs(exports: unknown, subpath: string): string[] {
  const hasSubpaths = Object.keys(tableOf(exports)).some((key) => key.startsWith("."));
  return mappedTo(hasSubpaths ? tableOf(exports) : { ".": exports }, subpath);
}

/** The targets of `exports` or `imports` under every condition: a rule has to hold on each platform. */
export function mappedTo(entries: Table, name: string): string[] {
  const entry = matchEntry(entries, name);
  return entry ? [...new Set(leavesOf(entry.value))].map((target) => target.split("*").join(entry.star)) : [];
}

function leavesOf(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(leavesOf) : [];
}
