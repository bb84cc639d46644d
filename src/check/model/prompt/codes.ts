// A server may drop the part of a prompt that does not fit, and answer anyway. So each end of a prompt holds a code,
// and the answer repeats both. They are never in the schema, from which a server could fill them in by itself.
import { sha256 } from "../../../util/digest.js";

export interface Codes {
  start_code: string;
  end_code: string;
}

export const CODE_KEYS = ["start_code", "end_code"] as const;

/** Six digits that depend on the text alone, so that the same input gives the same prompt. */
export function codeOf(text: string): string {
  return String(100_000 + (Number.parseInt(sha256(text).slice(0, 10), 16) % 900_000));
}

/** Why an answer does not show that both ends were read, or null. An answer may omit both unless they are required. */
export function problemWithCodes(answer: Record<string, unknown>, codes: Codes, areRequired: boolean): string | null {
  if (CODE_KEYS.every((key) => answer[key] === undefined) && !areRequired) return null;
  const wrong = CODE_KEYS.filter((key) => String(answer[key]).replace(/\D/g, "") !== codes[key]);
  if (wrong.length === 0) return null;
  const names = wrong.map((key) => `"${key}"`).join(" and ");
  return `the answer does not repeat the prompt's ${names}`;
}

/** For an answer that is shown again at the end of a prompt, from where the start code could be copied. */
export function withoutCodes(answer: string, codes: Codes): string {
  return answer.replaceAll(codes.start_code, "").replace(/("(?:start|end)_code"\s*:\s*)("[^"]*"|\d+)/g, '$1"..."');
}
