import { type AST, ParseError, parseTOML } from "toml-eslint-parser";
import type { Check, Example } from "../../core/spec/spec.js";
import { tomlLines, tomlText, tomlValue, type Value } from "../write-toml.js";
import type { Insertion } from "./encoding.js";

type Entry = AST.TOMLTable | AST.TOMLInlineTable;

/** Where to add the check tables, given in spec order, and their text. One that has no place is left out. */
export function placeChecks(text: string, checks: readonly (Check | undefined)[]): Insertion[] {
  return invariantsIn(text).flatMap((entry, index) => {
    const check = checks[index];
    const last = entry.body.at(-1);
    if (!check || !last) return [];
    if (entry.type === "TOMLTable") return [asTable(text, entry, last, check)];
    const pairs = Object.entries<Value>(check).map(([key, value]) => `${key} = ${tomlValue(value)}`);
    return [{ at: last.range[1], text: `, check = { ${pairs.join(", ")} }` }];
  });
}

/** Likewise for examples, which go after those that the invariant has. */
export function placeExamples(text: string, examples: readonly (readonly Example[])[]): Insertion[] {
  return invariantsIn(text).flatMap((entry, index) => {
    const added = examples[index] ?? [];
    const isExample = ({ keys }: AST.TOMLKey) => text.slice(...(keys[0]?.range ?? [0, 0])).toLowerCase() === "example";
    const list = entry.body.find(({ key }) => isExample(key))?.value;
    const last = entry.body.at(-1);
    if (added.length === 0 || !last) return [];
    if (list?.type === "TOMLArray") {
      const end = list.elements.at(-1)?.range[1];
      return [{ at: end ?? list.range[0] + 1, text: `${end ? ", " : ""}${added.map(inlineExample).join(", ")}` }];
    }
    if (entry.type !== "TOMLTable")
      return [{ at: last.range[1], text: `, example = [${added.map(inlineExample).join(", ")}]` }];
    const isOwn = (node: AST.TOMLTable | AST.TOMLKeyValue) =>
      node.type === "TOMLTable" && entry.resolvedKey.every((key, at) => node.resolvedKey[at] === key);
    const end = (entry.parent.body.findLast(isOwn) ?? entry).range[1];
    const tables = added.map(({ expect, files }) => [
      `\n\n[[${text.slice(...entry.key.range)}.example]]\nexpect = ${tomlValue(expect)}`,
      ...Object.entries(files).map(([path, code]) => `\nfiles.${tomlValue(path)} = ${tomlText(code)}`),
    ]);
    return [{ at: afterTail(text, end), text: tables.flat().join("") }];
  });
}

function inlineExample({ expect, files }: Example): string {
  const pairs = Object.entries(files).map(([path, code]) => `${tomlValue(path)} = ${tomlValue(code)}`);
  return `{ expect = ${tomlValue(expect)}, files = { ${pairs.join(", ")} } }`;
}

function invariantsIn(text: string): Entry[] {
  const isTheList = ({ keys: [key, ...more] }: AST.TOMLKey) =>
    more.length === 0 && (key?.type === "TOMLBare" ? key.name : key?.value)?.trim().toLowerCase() === "invariant";
  try {
    return parseTOML(text).body[0].body.flatMap((node): Entry[] => {
      if (!isTheList(node.key)) return [];
      if (node.type === "TOMLTable") return [node];
      return node.value.type === "TOMLArray" ? node.value.elements.filter((one) => one.type === "TOMLInlineTable") : [];
    });
  } catch (error) {
    // This parser and the spec loader disagree on a few edge cases.
    if (error instanceof ParseError) return [];
    throw error;
  }
}

/** The rest of the last key's line, and comments right below it, unless they head the next table. */
const TAIL = /^.*(?:(?:\n[ \t]*#.*)+(?=\n[ \t]*(?:\n|$)|$))?/;

function afterTail(text: string, end: number): number {
  // A dot stops at these, and TOML's lines do not.
  return end + (TAIL.exec(text.slice(end).replace(/[\u2028\u2029]/g, " "))?.[0].length ?? 0);
}

function asTable(text: string, table: AST.TOMLTable, last: AST.TOMLKeyValue, check: Check): Insertion {
  const indent = text.slice(last.range[0] - last.loc.start.column, last.range[0]);
  const lines = [`[${text.slice(...table.key.range)}.check]`, ...tomlLines(check)];
  return {
    at: afterTail(text, last.range[1]),
    text: lines.map((line) => `\n${indent}${line}`).join(""),
  };
}
