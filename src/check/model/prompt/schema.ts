import { hasReportedViolations, type Question, wantsPassages } from "./question.js";

type Schema = Record<string, unknown>;

/** An object in the strict form that every backend takes: all keys required, no others allowed. */
export function objectOf(properties: Record<string, Schema>): Schema {
  return { type: "object", properties, required: Object.keys(properties), additionalProperties: false };
}

export function listOf(items: Schema): Schema {
  return { type: "array", items };
}

export const TEXT: Schema = { type: "string" };

const CITATION = objectOf({
  path: TEXT,
  line: { type: ["integer", "null"] },
  quote: { type: ["string", "null"] },
  note: TEXT,
});

/** Models write keys in the schema's order. Evidence comes first, so that the grade follows from it. */
export function answerSchema(question: Question): Schema {
  const result = objectOf({
    id: { type: "string", enum: question.subjects.map(({ invariant }) => invariant.id) },
    evidence: listOf(CITATION),
    ...(wantsPassages(question) && { passages: listOf(CITATION) }),
    ...(hasReportedViolations(question) && {
      cleared: listOf(objectOf({ number: { type: "integer" }, reason: TEXT })),
    }),
    rationale: TEXT,
    grade: { type: "string", enum: ["pass", "fail"] },
  });
  return objectOf({ results: listOf(result), summary: TEXT });
}
