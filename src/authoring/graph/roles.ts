// Which code is the product, and which stands beside it: tests, examples, tools, copies and generated files.
import { LANGUAGES } from "../../check/imports/languages.js";

/** Folders of these names hold no product code, at any depth. */
const SIDE_FOLDERS = new RegExp(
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
/** These are beside the product at the top of a repository. Deeper down, they are as likely to be part of it. */
const TOP_SIDE_FOLDERS =
  /^(docs?|docs?[-_](src|site)|documentation|website|www|scripts?|build|out|target|contrib|hack|xtask|specs?|perf.*)$/i;

const SIDE_FILES: [glob: string, name: RegExp][] = [
  ["**/*.test.*", /\.test\./],
  ["**/*.spec.*", /\.spec\./],
  ["**/*.test-d.*", /\.test-d\./],
  ["**/*.stories.*", /\.stories\./],
  ["**/*.bench.*", /\.bench\./],
  ...LANGUAGES.flatMap(({ conventions }) => conventions.nonProductFiles),
  ["**/*.{gen,generated}.*", /\.(gen|generated)\./],
];
const TOP_SIDE_FILES = /^(\..*|.*\.(config|conf|setup)\.\w+)$/i;

/** A glob for the kind of file beside the product that this is, or undefined for product code. */
export function nonProductGlobOf(path: string): string | undefined {
  const folders = path.split("/");
  const name = folders.pop() ?? "";
  const [top] = folders;
  if (top === undefined && (TOP_SIDE_FILES.test(name) || isBuildScript(name))) return path;
  if (top !== undefined && TOP_SIDE_FOLDERS.test(top)) return `${top}/**`;
  const folder = folders.find((step) => SIDE_FOLDERS.test(step));
  return folder === undefined ? SIDE_FILES.find(([, ending]) => ending.test(name))?.[0] : `**/${folder}/**`;
}

export function isProduct(path: string): boolean {
  return nonProductGlobOf(path) === undefined;
}

function isBuildScript(name: string): boolean {
  return LANGUAGES.some(({ conventions }) => conventions.buildScripts?.test(name));
}
