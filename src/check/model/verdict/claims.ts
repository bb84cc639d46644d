import { listAt, textAt, valueAt } from "../../../util/json.js";
import { shorten } from "../../../util/text.js";

export const UNPLACED_FAIL = "a fail";

const FAIL_IN_TEXT = /\b(?:grade|verdict|result)\W{1,6}fail/i;

export function describeClaim(path: unknown, line: unknown): string {
  return `a violation at ${shorten(String(path), 200)}${typeof line === "number" ? `:${line}` : ""}`;
}

/**
 * The violations that an invalid answer reports for an invariant, as far as they can be made out. `data` is its JSON,
 * if it has any. When a fail cannot be traced to one of `ids`, it counts for all of them.
 */
export function claimsIn(text: string, data: unknown, id: string, ids: readonly string[]): string[] {
  const results = listAt(data, "results");
  if (results.length === 0) {
    const entries = text.split(/(?=["']id["']\s*:)/);
    const isAboutAnother = (entry: string) => {
      const named = /^["']id["']\s*:\s*["']([^"']*)/.exec(entry)?.[1];
      // Where the grade comes before the id, an entry's grade lies in the text of the entry before it.
      return named !== undefined && named !== id && ids.includes(named) && !/grade/i.test(entries[0] ?? "");
    };
    const saysFail = (entry: string) => FAIL_IN_TEXT.test(entry) || /\bFAIL(ED|S)?\b/.test(entry);
    return entries.some((entry) => saysFail(entry) && !isAboutAnother(entry)) ? [UNPLACED_FAIL] : [];
  }
  const claims = results
    .filter((result) => textAt(result, "id") === id || !ids.includes(textAt(result, "id") ?? ""))
    .filter((result) => /^\s*fail/i.test(textAt(result, "grade") ?? "") || FAIL_IN_TEXT.test(keysOf(result)))
    .flatMap((result) => {
      const cited = listAt(result, "evidence").filter((one) => textAt(one, "path") !== null);
      return cited.length > 0
        ? cited.map((one) => describeClaim(textAt(one, "path"), valueAt(one, "line")))
        : [UNPLACED_FAIL];
    });
  return [...new Set(claims)];
}

/** An entry without its nested values, in which the grade may be under another name. */
function keysOf(result: unknown): string {
  return JSON.stringify(result, (key, value) => (key === "evidence" || key === "rationale" ? undefined : value));
}
