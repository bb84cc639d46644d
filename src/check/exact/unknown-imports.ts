// What a rule does not know about a file's imports, and where each such import could lead. The checker of each rule
// kind then says which of them could hide a violation.
import { posix } from "node:path";
import type { ReportedDoubt } from "../../core/report/report.js";
import { groupBy } from "../../util/collections.js";
import type { Doubt, Edge, LineDoubt } from "../imports/edge.js";
import { IGNORE_WORD } from "../suppress/ignores.js";
import type { Candidates } from "./candidates.js";

export interface UnknownImport {
  from: string;
  doubt: Omit<ReportedDoubt, "decisive">;
  /** The import as far as it resolved. */
  edge?: Edge;
  /** The files of the repository that it could lead to. */
  files(): readonly string[];
  /**
   * What could lie behind it. `files`: what those files import. `anything`: code that cannot be narrowed down.
   * `unread`: those files, which cannot be followed.
   */
  leadsOnTo: "nothing" | "files" | "anything" | "unread";
  /** Set if nothing imports the file that it is in. */
  isEntryOnly?: boolean;
  /** Whether it could lead to a file that is not in the repository, at a path that is not known. */
  mayBeGenerated?: boolean;
  /** Whether it could be a package that this entry of a rule names. */
  mayBePackage?(entry: string): boolean;
}

const ASSET =
  /\/.*\.(css|s[ac]ss|less|styl|pcss|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|mp[34]|wav|ogg|webm|pdf|json5?|ya?ml|toml|csv|txt|md|html|graphql|gql|sql|glsl|wasm|node)$/i;
/** Type declarations that SvelteKit and React Router generate beside each route. */
const ROUTE_TYPES = /(^|\/)[$+]types\b/;
const IGNORE = `a comment "${IGNORE_WORD} ID: why" on the line`;
const NOWHERE = { files: () => [], leadsOnTo: "nothing" } as const;

/** The doubts of one file, given those of its edges and its other doubts that count for the rule. */
export function unknownImportsOf(
  from: string,
  edges: readonly Edge[],
  doubts: readonly LineDoubt[],
  candidates: Candidates,
): UnknownImport[] {
  const partlyComputed = groupBy(edges.filter(isPartlyComputed), ({ line }) => line);
  // A partly computed import is both a doubt and an edge, and the edge knows more.
  const unexplained = [...groupBy(doubts, ({ line }) => line)].flatMap(([line, onLine]) => {
    let explained = new Set(partlyComputed.get(line)?.map(({ specifier }) => specifier)).size;
    return onLine.filter(({ cause, specifier }) => cause !== "computed" || specifier !== undefined || explained-- <= 0);
  });
  return [
    ...edges.flatMap((edge) => {
      const unknown = aboutEdge(edge, candidates);
      return unknown ? [{ ...unknown, edge }] : [];
    }),
    ...unexplained.map((doubt) => aboutDoubt(from, doubt, candidates)),
  ];
}

function isPartlyComputed({ specifier, target, kind }: Edge): boolean {
  return kind !== "local" && specifier.includes("*") && target.includes("*");
}

function aboutEdge(edge: Edge, candidates: Candidates): UnknownImport | undefined {
  const { from, line, specifier, target, doubt } = edge;
  if (doubt) return aboutDoubt(from, { ...doubt, line, specifier }, candidates);
  const place = { path: from, line, specifier };
  if (isPartlyComputed(edge)) {
    const computed = { from, doubt: { ...wordingOf({ cause: "computed" }), ...place } };
    if (edge.kind === "package") return { ...computed, ...NOWHERE, mayBePackage: (entry) => overlap(target, entry) };
    const files = () => candidates.matching(target);
    const isAbsent = files().length === 0 && !ASSET.test(target) && !candidates.isGenerated(target);
    return { ...computed, files, leadsOnTo: isAbsent ? "anything" : "files" };
  }
  if (edge.kind !== "unresolved" || [target, ...edge.files].some(candidates.isGenerated)) return undefined;
  const mistaken = candidates.mistakenAliasOf(target);
  if (mistaken) {
    const remedy = `[aliases] in the spec gives ${mistaken.path}, which is not in the repository. Correct it, or if it is generated, add it to "exclude".`;
    return aboutDoubt(from, { cause: "alias", subject: mistaken.alias, remedy, line, specifier }, candidates);
  }
  // Where a file stands in for it, as one in other case or the source of a native module does, that file is followed.
  const isExplained = ASSET.test(target) || ROUTE_TYPES.test(specifier) || candidates.hasStandIn(edge);
  const misled = isExplained ? undefined : aboutMisleadingAlias(edge, candidates);
  if (misled) return misled;
  const message = "An import leads to no file, and was matched by its path";
  const remedy =
    'Correct it, or if the file is generated, add its path to "exclude" in the spec or to .gitignore. In a review, that has to be merged first.';
  return {
    from,
    doubt: { cause: "missing", message, remedy, ...place },
    files: () => [],
    leadsOnTo: isExplained ? "nothing" : "anything",
  };
}

/** An alias leads to no file, and another folder has one of that name. What builds the code may know better. */
function aboutMisleadingAlias(
  { from, line, specifier, aliasName }: Edge,
  candidates: Candidates,
): UnknownImport | undefined {
  const [alias, ...steps] = aliasName?.split("/") ?? [];
  const files = steps.length > 0 ? candidates.sourcesEndingIn(from, steps.join("/")) : [];
  if (files.length === 0) return undefined;
  const message = `The alias "${alias}" leads to no file, though another folder has one of that name`;
  const remedy = 'Give its path under [aliases] in the spec, or if the file is generated, add it to "exclude".';
  const doubt = { cause: "alias", message, remedy, path: from, line, specifier } as const;
  return { from, doubt, files: () => files, leadsOnTo: "anything" };
}

function aboutDoubt(from: string, written: LineDoubt, candidates: Candidates): UnknownImport {
  const { cause, line, specifier, within, mayBePackage = cause === "computed" } = written;
  const known = { from, doubt: { ...wordingOf(written), path: from, line, ...(specifier && { specifier }) } };
  if (cause === "guessed") return { ...known, ...NOWHERE };
  const path = specifier?.replace(/\?.*/, "") ?? "";
  if (ASSET.test(path)) {
    const name = posix.basename(path);
    const scripts = candidates.sourcesEndingIn(from, name, within);
    if (scripts.length === 0) return { ...known, files: () => candidates.named(name, within), leadsOnTo: "nothing" };
    const files = [...scripts, ...candidates.named(name, within).filter((file) => posix.basename(file) === name)];
    return { ...known, files: () => files, leadsOnTo: "files" };
  }
  const files = () => candidates.importableBy(from, within);
  const isBounded = within !== undefined && !mayBePackage && files().length > 0;
  return {
    ...known,
    files,
    leadsOnTo: isBounded ? "files" : "anything",
    mayBeGenerated: within === undefined,
    // A name that only a wildcard forbids is not a finding, since it may be an alias. It may also be a package.
    mayBePackage: (entry) => mayBePackage || (entry.startsWith("*") && /^@?\w/.test(path)),
  };
}

function wordingOf({ cause, subject, remedy }: Doubt): Pick<ReportedDoubt, "cause" | "message" | "remedy"> {
  const alias = subject === undefined ? "an alias" : `the alias "${subject}"`;
  const [message, usual] = {
    alias: [`Nothing says where ${alias} leads`, "Give its path under [aliases] in the spec."],
    guessed: [
      `No setting confirms ${alias}, which was resolved by convention`,
      "[aliases] in the spec overrides that.",
    ],
    config: [
      `An import may depend on ${subject ?? "a config"}, which is not in the repository or cannot be read without running it`,
      "Give the alias's path under [aliases] in the spec, or if it is a package, list it in the project's dependencies.",
    ],
    computed: ["An import's name is computed at run time", `Write the name out, or accept it with ${IGNORE}.`],
  }[cause] as [string, string];
  return { cause, message, remedy: remedy ?? usual };
}

/** Whether some name could match both, where `*` stands for anything. It compares their starts, and errs towards yes. */
function overlap(computed: string, entry: string): boolean {
  const startOf = (name: string) => name.toLowerCase().replace(/[*{].*/, "");
  const [start, other] = [startOf(computed), startOf(entry)];
  return other.startsWith(start) || (other !== entry.toLowerCase() && start.startsWith(other));
}
