import { listOf, objectOf, orNull, TEXT } from "../../check/model/prompt/schema.js";
import { checkKey, MUST_KEYS, RULE_KEYS, type RuleKey } from "../../core/spec/check-keys.js";
import type { Check, Example } from "../../core/spec/spec.js";

export interface Clause {
  clause: string;
  decided_by: RuleKey | "judgement";
}

/** A model's answer, as schemas/proposal.schema.json describes it. */
export interface ProposedCheck {
  clauses: Clause[];
  permissions: { id: string; effect: "unrelated" | "honoured" | "not_honoured" }[];
  check: { [Key in keyof Check]: Check[Key] | null };
  examples: { shows: string; files: { path: string; text: string }[]; expect: Example["expect"] }[];
  coverage: "whole" | "part" | "none";
  reason: string;
}

const oneOf = (...words: string[]) => ({ type: "string", enum: words });
const LIST = orNull(listOf(TEXT));
const FLAG = { type: "boolean" };

/** Models write keys in the schema's order. The clauses come first, so that the coverage follows from them. */
export const PROPOSAL_SCHEMA = objectOf({
  clauses: listOf(objectOf({ clause: TEXT, decided_by: oneOf(...RULE_KEYS, "judgement") })),
  permissions: listOf(objectOf({ id: TEXT, effect: oneOf("unrelated", "honoured", "not_honoured") })),
  check: objectOf(Object.fromEntries(MUST_KEYS.map((key) => [key, checkKey(key).value === "boolean" ? FLAG : LIST]))),
  examples: listOf(
    objectOf({ shows: TEXT, files: listOf(objectOf({ path: TEXT, text: TEXT })), expect: oneOf("pass", "fail") }),
  ),
  coverage: oneOf("whole", "part", "none"),
  reason: TEXT,
});

/** The table to write: only the keys that are set. */
export function checkOf({ check, clauses }: ProposedCheck): Check {
  // Models write [] for "not used", but an empty only_imports is the strictest rule. It counts if a clause needs it.
  const neededWhenEmpty = new Set<string>(
    RULE_KEYS.filter((key) => checkKey(key).appliesWhenEmpty && clauses.some(({ decided_by }) => decided_by === key)),
  );
  const isSet = ([key, value]: [string, unknown]) =>
    Array.isArray(value) ? value.length > 0 || neededWhenEmpty.has(key) : value === true;
  return Object.fromEntries(Object.entries(check).filter(isSet));
}
