// Manifests are other tools' files. A value of the wrong type is for those tools to reject, and counts as absent here.
import { isRecord } from "../../util/collections.js";

export type Table = Record<string, unknown>;

/** The table at a path of keys. */
export function tableOf(value: unknown, ...keys: string[]): Table {
  return keys.reduce<Table>((table, key) => tableOf(table[key]), isRecord(value) ? value : {});
}

export function stringOf(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

/** One string, or the strings of a list. */
export function stringsOf(value: unknown): string[] {
  return [value].flat().filter((item) => typeof item === "string");
}

/** The tables of a list. */
export function tablesOf(value: unknown): Table[] {
  return [value].flat().filter(isRecord);
}
