// TypeScript's own answer to what a file imports, for bench/imports-compare.ts.
import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { memo } from "../src/util/memo.js";
import { PACKAGES_HOME } from "./imports-inputs.js";

interface Project {
  options: object;
  fileNames: string[];
  projectReferences?: { path: string }[];
}

/** The little that is used of TypeScript 5's API, which the version that builds this project does not have. */
interface Typescript {
  sys: object;
  findConfigFile(folder: string, exists: (path: string) => boolean, name: string): string | undefined;
  getParsedCommandLineOfConfigFile(
    path: string,
    options: object,
    host: object,
    ...rest: unknown[]
  ): Project | undefined;
  resolveProjectReferencePath(reference: { path: string }): string;
  preProcessFile(text: string, imports: true, requires: true): { importedFiles: { fileName: string }[] };
  resolveModuleName(
    name: string,
    from: string,
    options: object,
    host: object,
  ): { resolvedModule?: { resolvedFileName: string } };
}

const ts: Typescript = createRequire(join(PACKAGES_HOME, "package.json"))("typescript");
const COMPONENTS = ["vue", "svelte", "astro", "mdx"].map((extension) => ({
  extension,
  isMixedContent: true,
  scriptKind: 7,
}));
/** `moduleResolution: "bundler"`, which accepts whatever any other mode does. */
const LENIENT = { moduleResolution: 100, module: 99, allowJs: true, resolveJsonModule: true };

const isFile = memo((path: string) => {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
});

/** TypeScript's scanner does not see the import in `export * as name from`. */
const withPlainStars = (code: string) => code.replace(/^export (type )?\* as \w+/gm, "export *");

export function typescriptResolver(root: string, manifests: readonly string[]) {
  const members = new Map(
    manifests.map((path) => [
      /"name"\s*:\s*"([^"]+)"/.exec(readFileSync(join(root, path), "utf8"))?.[1],
      dirname(path),
    ]),
  );
  /** As if the repository's packages were linked into node_modules. */
  const linked = (path: string) => {
    const [, name, rest = ""] = /\/node_modules\/((?:@[^/]+\/)?[^/]+)(.*)/.exec(path) ?? [];
    const member = name && members.get(name);
    return member && !isFile(path) ? join(root, member, rest) : path;
  };
  /** As the frameworks' language tools do, this shows `a.vue` or `a.css` to TypeScript as `a.vue.ts`. */
  const real = (path: string) => {
    const other = linked(path).replace(/(?<=\.(?![cm]?[jt]sx?\.)\w+)\.ts$/, "");
    return [other, linked(path)].find(isFile);
  };
  const host = {
    fileExists: (path: string) => real(path) !== undefined,
    readFile: (path: string) => readFileSync(linked(path), "utf8"),
  };
  const projectAt = memo((path: string) => {
    const quiet = { ...ts.sys, onUnRecoverableConfigFileDiagnostic() {} };
    const project = ts.getParsedCommandLineOfConfigFile(path, {}, quiet, undefined, undefined, COMPONENTS);
    return project && { ...project, files: new Set(project.fileNames) };
  });
  const optionsFor = memo((file: string) => {
    const paths = ["tsconfig.json", "jsconfig.json"].flatMap(
      (name) => ts.findConfigFile(dirname(file), isFile, name) ?? [],
    );
    const [nearest] = paths
      .filter((path) => path.startsWith(root))
      .sort((a, b) => b.length - a.length)
      .map(projectAt);
    const referenced =
      nearest?.projectReferences?.map((reference) => projectAt(ts.resolveProjectReferencePath(reference))) ?? [];
    const project = [nearest, ...referenced].find((one) => one?.files.has(file)) ?? nearest;
    return { ...project?.options, ...LENIENT };
  });
  return {
    specifiersIn(path: string, text: string): Set<string> {
      const blocks = path.endsWith(".mdx")
        ? /^(?:import|export) [\s\S]*?\n\n/gm
        : /(?<=^---\n)[\s\S]*?\n---|(?<=<script\b[^>]*>)[\s\S]*?(?=<\/script)/g;
      const scripts = /\.(vue|svelte|astro|mdx)$/.test(path)
        ? (text.replace(/^```[\s\S]*?^```/gm, "").match(blocks) ?? [])
        : [text];
      return new Set(
        scripts.flatMap((code) =>
          ts.preProcessFile(withPlainStars(code), true, true).importedFiles.map(({ fileName }) => fileName),
        ),
      );
    },
    resolve(path: string, specifier: string): string | undefined {
      const from = join(root, path);
      const file = ts.resolveModuleName(specifier.replace(/\?.*/, ""), from, optionsFor(from), host).resolvedModule
        ?.resolvedFileName;
      // `a.svelte.js` means a real `a.svelte.ts`, even beside an `a.svelte`.
      const isScript = file !== undefined && /\.[jt]s$/.test(specifier) && isFile(file);
      return file && relative(root, isScript ? file : (real(file) ?? file));
    },
  };
}
