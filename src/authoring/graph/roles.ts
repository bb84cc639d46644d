// Separates product code from the rest: tests, examples, tools, copies and generated files.
import { LANGUAGES } from "../../check/imports/languages.js";

/** Folders of these names hold no product code, at any depth. */
const NON_PRODUCT_FOLDERS = new RegExp(
  `^(${[
    "\\..*",
    "(.+[-_])?(tests?|e2e|fixtures?|mocks?|examples?|benchmarks?|bench(es)?)",
    "__\\w+__|testing|testdata|test[-_]?(utils?|helpers?|support|kit|data)|cypress|fuzz|stories",
    "demos?|samples?|playgrounds?",
    "_?vendor(ed)?|third[-_]?party|node_modules|site-packages|venv",
    "(.+[-_])?generated|gen|dist|coverage|migrations",
  ].join("|")})$`,
  "i",
);
/** At the top of a repository these hold no product code. Deeper down, they often do. */
const TOP_NON_PRODUCT_FOLDERS =
  /^(docs?|docs?[-_](src|site)|documentation|website|www|scripts?|build|out|target|contrib|hack|xtask|specs?|perf.*)$/i;

const NON_PRODUCT_FILES: [glob: string, name: RegExp][] = [
  ["**/*.test.*", /\.test\./],
  ["**/*.spec.*", /\.spec\./],
  ["**/*.test-d.*", /\.test-d\./],
  ["**/*.stories.*", /\.stories\./],
  ["**/*.bench.*", /\.bench\./],
  ...LANGUAGES.flatMap(({ conventions }) => conventions.nonProductFiles),
  ["**/*.{gen,generated}.*", /\.(gen|generated)\./],
];
const TOP_NON_PRODUCT_FILES = /^(\..*|.*\.(config|conf|setup)\.\w+)$/i;

/** A glob that covers this file and others of its kind, or undefined if it is product code. */
export function nonProductGlobOf(path: string): string | undefined {
  const folders = path.split("/");
  const name = folders.pop() ?? "";
  const [top] = folders;
  if (top === undefined && (TOP_NON_PRODUCT_FILES.test(name) || isBuildScript(name))) return path;
  if (top !== undefined && TOP_NON_PRODUCT_FOLDERS.test(top)) return `${top}/**`;
  const folder = folders.find((step) => NON_PRODUCT_FOLDERS.test(step));
  return folder === undefined ? NON_PRODUCT_FILES.find(([, pattern]) => pattern.test(name))?.[0] : `**/${folder}/**`;
}

export function isProduct(path: string): boolean {
  return nonProductGlobOf(path) === undefined;
}

function isBuildScript(name: string): boolean {
  return LANGUAGES.some(({ conventions }) => conventions.buildScripts?.test(name));
}
