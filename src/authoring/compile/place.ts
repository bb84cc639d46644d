import { type AST, ParseError, parseTOML } from "toml-eslint-parser";
import type { Check } from "../../core/spec/spec.js";
import { tomlLines, tomlValue, type Value } from "../write-toml.js";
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

function asTable(text: string, table: AST.TOMLTable, last: AST.TOMLKeyValue, check: Check): Insertion {
  // A dot stops at these, and TOML's lines do not.
  const rest = text.slice(last.range[1]).replace(/[\u2028\u2029]/g, " ");
  const indent = text.slice(last.range[0] - last.loc.start.column, last.range[0]);
  const lines = [`[${text.slice(...table.key.range)}.check]`, ...tomlLines(check)];
  return {
    at: last.range[1] + (TAIL.exec(rest)?.[0].length ?? 0),
    text: lines.map((line) => `\n${indent}${line}`).join(""),
  };
}
