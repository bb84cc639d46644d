import { listOf, objectOf, TEXT } from "../../check/model/prompt/schema.js";
import type { Check, Example } from "../../core/spec/spec.js";

/** The keys of a check that forbid something. The others only adjust these. */
export const RULE_KEYS = ["forbid_imports", "forbid_packages", "only_imports", "no_cycles", "forbid_patterns"] as const;

export interface Clause {
  clause: string;
  decided_by: (typeof RULE_KEYS)[number] | "judgement";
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
const LIST = { type: ["array", "null"], items: TEXT };
const FLAG = { type: "boolean" };

/** Models write keys in the schema's order. The clauses come first, so that the coverage follows from them. */
export const PROPOSAL_SCHEMA = objectOf({
  clauses: listOf(objectOf({ clause: TEXT, decided_by: oneOf(...RULE_KEYS, "judgement") })),
  permissions: listOf(objectOf({ id: TEXT, effect: oneOf("unrelated", "honoured", "not_honoured") })),
  check: objectOf({
    forbid_imports: LIST,
    forbid_packages: LIST,
    only_imports: LIST,
    no_cycles: FLAG,
    forbid_patterns: LIST,
    ignore_type_imports: FLAG,
    transitive: FLAG,
  }),
  examples: listOf(
    objectOf({ shows: TEXT, files: listOf(objectOf({ path: TEXT, text: TEXT })), expect: oneOf("pass", "fail") }),
  ),
  coverage: oneOf("whole", "part", "none"),
  reason: TEXT,
});

/** The table to write: only the keys that are set. */
export function checkOf({ check, clauses }: ProposedCheck): Check {
  // Models write [] for "not used", but an empty only_imports is the strictest rule. It counts if a clause needs it.
  const isSet = ([key, value]: [string, unknown]) =>
    Array.isArray(value)
      ? value.length > 0 || (key === "only_imports" && clauses.some(({ decided_by }) => decided_by === key))
      : value === true;
  return Object.fromEntries(Object.entries(check).filter(isSet));
}
