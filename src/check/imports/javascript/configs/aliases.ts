// The many ways in which tools spell an alias, as one.
import { folderOf, joinPath } from "../../paths.js";
import type { ConfigFile } from "./config-file.js";
import { absolute, expressionOf, itemsOf, OTHER_KEYS, optionsOf, propertyOf, UNKNOWN, type Value } from "./values.js";

export interface Alias {
  key: string;
  /**
   * What a name becomes, or undefined if it does not match. A target is a path as `placeOf` takes it, or a package.
   * It is null where only running the config would tell.
   */
  rewrite(specifier: string): (string | null)[] | undefined;
}

/** What one config, or one framework's conventions, say about imports. */
export interface AliasSet {
  /** The config, for messages. */
  source: string;
  /** The folder that its relative paths start from. */
  home: string;
  aliases: Alias[];
  /** Folders whose contents are imported by name. */
  roots?: string[];
  /** Modules that the framework makes up. */
  virtual?: RegExp;
  /** Whether it may have other aliases, that could not be read. */
  isIncomplete?: boolean;
  /** Whether it applies only to names that nothing else explains. A test runner's aliases often lead to mocks. */
  isFallback?: boolean;
}

const ALIAS_KEYS =
  /^\.aliases$|\.(alias|resolveAlias|webpackAliases|extraNodeModules|alias\(\)\.entries|(addWebpackAlias|addAliases)\(\))$/i;
/** In a file that a config imports, an `alias` may be about anything. */
const RESOLVE_ALIAS_KEYS = /\.(resolve|options|module-resolver)\.alias$|\.alias\(\)\.entries$/;
const TEST_KEYS = /\.test\.alias$/;
const ROOT_KEYS = /\.(resolve\.modules|module-resolver\.root|modulePaths|moduleDirectories|nodeModulesPaths)$/;

/** The aliases that a config sets, itself or through the files that it imports. */
export function aliasSetsOf(config: ConfigFile, home: string, isFallback: boolean): AliasSet[] {
  const settings = (own: RegExp, imported = own) =>
    config.withImported().flatMap((file) => file.settings(file === config ? own : imported));

  const forTests = settings(TEST_KEYS);
  const general = settings(ALIAS_KEYS, RESOLVE_ALIAS_KEYS).filter(
    (value) => value === UNKNOWN || !forTests.includes(value),
  );
  const forBrowser = config.path.endsWith("package.json") ? config.settings(/^\.browser$/) : [];
  const jestRoot = config.settings(/^(\.jest)?\.rootDir$/).find((value) => typeof value === "string") ?? ".";
  const inJestRoot = (text: string) =>
    text.replace(
      /^<rootDir>\/?/,
      () => `${jestRoot.startsWith("/") ? jestRoot : absolute(joinPath(folderOf(config.path), jestRoot))}/`,
    );
  const roots = settings(ROOT_KEYS).flatMap(itemsOf);
  const setOf = (aliases: (Alias | undefined)[]) => ({
    source: config.path,
    home,
    aliases: aliases.filter((alias) => alias !== undefined),
    isIncomplete: config.isBroken || roots.includes(UNKNOWN) || aliases.includes(undefined),
  });
  const mappers = settings(/\.moduleNameMapper$/).flatMap((value) => entriesOf(value));
  return [
    { ...setOf(general.flatMap(entriesOf).map(aliasOf)), isFallback },
    {
      ...setOf([
        ...[...forTests, ...forBrowser].flatMap(entriesOf).map(aliasOf),
        ...mappers.map(([key, target]) =>
          patternAlias(
            key,
            itemsOf(target).map((one) => (typeof one === "string" ? inJestRoot(one) : one)),
          ),
        ),
      ]),
      roots: roots.flatMap((root) =>
        typeof root === "string" && !root.includes("node_modules") ? [inJestRoot(root)] : [],
      ),
      isFallback: true,
    },
  ];
}

/** `name` and what is below it lead to a folder of the repository. */
export function folderAlias(name: string, folder: string): Alias {
  return prefixAlias(name, [absolute(folder)]);
}

/** From an object, or from a list of `{ find, replacement }` or `{ name, alias }`. */
function entriesOf(value: Value): [key: Value, target: Value][] {
  return itemsOf(value).flatMap((item): [Value, Value][] => {
    if (item === UNKNOWN) return [[UNKNOWN, UNKNOWN]];
    if (typeof item === "function") return entriesOf(item(new Map()));
    if (!(item instanceof Map)) return [];
    const [key, target] = item.has("find") ? ["find", "replacement"] : ["name", "alias"];
    if (item.has(key) && item.has(target))
      return optionsOf(item.get(key)).map((one) => [one, propertyOf(item, target)]);
    return [...item].map(([name, path]) => [name === OTHER_KEYS ? UNKNOWN : name, path]);
  });
}

function aliasOf([key, target]: [Value, Value]): Alias | undefined {
  // Turbopack takes a target for each condition.
  const targets = itemsOf(target).flatMap((item) => (item instanceof Map ? [...item.values()] : [item]));
  if (key instanceof RegExp) {
    return {
      key: key.source,
      rewrite: (name) => (key.test(name) ? mapTargets(targets, (to) => name.replace(key, to)) : undefined),
    };
  }
  if (typeof key !== "string") return undefined;
  return key.startsWith("^") ? patternAlias(key, targets) : prefixAlias(key, targets);
}

/** webpack's `name$` matches only the name itself. A `*` stands for the rest. */
function prefixAlias(key: string, targets: readonly Value[]): Alias {
  const isExact = /.\$$/.test(key);
  const [start = "", end] = (isExact ? key.slice(0, -1) : key).split("*");
  const restOf = (name: string) => {
    if (!name.startsWith(start) || !name.endsWith(end ?? "")) return undefined;
    const rest = name.slice(start.length, name.length - (end?.length ?? 0));
    return rest === "" || (!isExact && (end !== undefined || start.endsWith("/") || rest.startsWith("/")))
      ? rest
      : undefined;
  };
  return {
    key,
    rewrite(name) {
      const rest = restOf(name);
      if (rest === undefined) return undefined;
      return mapTargets(targets, (to) =>
        end !== undefined && to.includes("*")
          ? to.split("*").join(rest)
          : rest
            ? `${to.replace(/\/\*?$/, "")}/${rest.replace(/^\//, "")}`
            : to,
      );
    },
  };
}

/** Jest and Babel take a regular expression, and a target that replaces the whole name. */
function patternAlias(key: Value, targets: readonly Value[]): Alias | undefined {
  const expression = typeof key === "string" ? expressionOf(key) : undefined;
  return (
    expression && {
      key: expression.source,
      rewrite(name) {
        const groups = expression.exec(name);
        return groups
          ? mapTargets(targets, (to) => to.replace(/[$\\](\d)/g, (_, index) => groups[Number(index)] ?? ""))
          : undefined;
      },
    }
  );
}

/** A target of `false` turns a module off. */
function mapTargets(targets: readonly Value[], rewrite: (target: string) => string): (string | null)[] {
  return targets.flatMap((target) => (typeof target === "string" ? [rewrite(target)] : target ? [null] : []));
}
