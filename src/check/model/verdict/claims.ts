import { uniqueBy } from "../../../util/collections.js";
import { listAt, textAt, valueAt } from "../../../util/json.js";
import { shorten } from "../../../util/text.js";

/** A violation that an answer reports without valid evidence. */
export interface Claim {
  description: string;
  path?: string;
  quote?: string;
}

export const UNPLACED_FAIL: Claim = { description: "a fail" };

/** A fail in words, or in the JSON that a model makes up when its server does not enforce the schema. */
const FAIL_IN_TEXT =
  /\b(?:grade|verdict|result)\W{1,6}(?:fail|violated)|"(?:status|outcome)":\s*"(?:fail|violat)|"(?:pass|passed|passes|holds|compliant)":\s*false|"violations":\s*\[\s*[{"]/i;

export function claimAt(path: string, line: unknown, quote: string | null): Claim {
  const description = `a violation at ${shorten(path, 200)}${typeof line === "number" ? `:${line}` : ""}`;
  return { description, path, quote: quote ?? undefined };
}

export function uniqueClaims(claims: readonly Claim[]): Claim[] {
  return uniqueBy(claims, ({ description }) => description);
}

/**
 * The violations that an invalid answer reports for an invariant, as far as they can be made out. `data` is its JSON,
 * if it has any. When a fail cannot be traced to one of `ids`, it counts for all of them.
 */
export function claimsIn(text: string, data: unknown, id: string, ids: readonly string[]): Claim[] {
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
        ? cited.map((one) => claimAt(textAt(one, "path") ?? "", valueAt(one, "line"), textAt(one, "quote")))
        : [UNPLACED_FAIL];
    });
  return uniqueClaims(claims);
}

/** An entry without its nested values, in which the grade may be under another name. */
function keysOf(result: unknown): string {
  return JSON.stringify(result, (key, value) => (key === "evidence" || key === "rationale" ? undefined : value));
}
