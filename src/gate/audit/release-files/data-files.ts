// The project's own version in JSON and TOML files.
import parseToml from "@iarna/toml/parse-string.js";
import type { ParseError } from "jsonc-parser";
import { load } from "../../../check/imports/load.js";
import { isRecord } from "../../../util/collections.js";
import { listAt, textAt, valueAt } from "../../../util/json.js";
import { BLANK, isVersion, type VersionBlanker } from "./version-edit.js";

type Blank = (data: unknown) => void;

function blankKey(table: unknown, key = "version"): void {
  if (isRecord(table) && isVersion(table[key])) table[key] = BLANK;
}

function entriesAt(data: unknown, path: string): [string, unknown][] {
  const table = valueAt(data, path);
  return isRecord(table) ? Object.entries(table) : [];
}

/**
 * The parsed data shows which versions changed. The text shows that nothing changed which parsing drops, such as a
 * comment or a repeated key. White space is left out, because release tools write the file again in their own layout.
 */
function blanker(parse: (text: string) => unknown, blank: Blank): VersionBlanker {
  return (text) => {
    const data = parse(text);
    blank(data);
    const json = JSON.stringify(data, (_, value: unknown) => (typeof value === "bigint" ? `${value}n` : value));
    return json + text.replace(/(?<=["' ])v?\d[\w.+!-]*(?=["'])/g, BLANK).replace(/\s/g, "");
  };
}

function parseJson(text: string): unknown {
  const { parse }: typeof import("jsonc-parser") = load("jsonc-parser");
  const errors: ParseError[] = [];
  const data: unknown = parse(text, errors, { allowTrailingComma: true });
  if (errors.length > 0) throw new SyntaxError("not JSON");
  return data;
}

const json = (blank: Blank) => blanker(parseJson, blank);
const toml = (blank: Blank) => blanker(parseToml, blank);
const isInRepository = (path: string | null) =>
  path !== null && !/^[/\\]|^\w:|(^|[/\\])(\.\.|node_modules)([/\\]|$)/.test(path);

export const jsonManifest = json(blankKey);

export const npmLock = json((data) => {
  blankKey(data);
  for (const [path, entry] of entriesAt(data, "packages")) {
    if (isInRepository(path) && valueAt(entry, "resolved") === undefined) blankKey(entry);
  }
});

export const bunLock = json((data) => {
  for (const [path, entry] of entriesAt(data, "workspaces")) if (isInRepository(path)) blankKey(entry);
});

export const releasePleaseManifest = json((data) => {
  for (const path of isRecord(data) ? Object.keys(data) : []) blankKey(data, path);
});

export const pyproject = toml((data) => {
  for (const table of ["project", "tool.poetry", "tool.commitizen"]) blankKey(valueAt(data, table));
  blankKey(valueAt(data, "tool.bumpversion"), "current_version");
});

export const uvLock = toml((data) => {
  for (const entry of listAt(data, "package")) {
    if (isInRepository(textAt(entry, "source.editable") ?? textAt(entry, "source.virtual"))) blankKey(entry);
  }
});

export const cargoManifest = toml((data) => {
  for (const table of ["package", "workspace.package"]) blankKey(valueAt(data, table));
});

/** Only the workspace's own crates have no source. */
export const cargoLock = toml((data) => {
  const packages = listAt(data, "package").filter(isRecord);
  const own = packages.filter(({ source }) => source === undefined);
  // Where two crates share a name, their dependants give the version too.
  const references = new Map(own.map(({ name, version }) => [`${name} ${version}`, `${name} ${BLANK}`]));
  for (const entry of packages) {
    entry.dependencies &&= listAt(entry, "dependencies").map((one) => references.get(String(one)) ?? one);
  }
  for (const entry of own) blankKey(entry);
});
