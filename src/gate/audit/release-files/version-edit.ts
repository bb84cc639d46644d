/** What one side of an edit may need to know besides the file's text. */
export interface FileContext {
  /** Another file of the same commit, by its path from this file's folder. */
  readRelative(path: string): string | null;
}

/**
 * Gives a file's text with the project's own version blanked out, in a form that is equal for two texts only if nothing
 * else differs. It may throw on a text that does not parse.
 */
export type VersionBlanker = (text: string, context: FileContext) => string;

/** No quote, space, slash or `$`, so a value can be neither code nor an address. */
const VERSION = /^v?\d[\w.+!-]*$/;

export const BLANK = "\0";

export function isVersion(value: unknown): value is string {
  return typeof value === "string" && VERSION.test(value);
}
