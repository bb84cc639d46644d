import { hasReportedViolations, isFollowUp, type Question } from "./question.js";

/** The part of JSON Schema that every server accepts. A `type` is never a list, which some of them refuse. */
export type Schema = {
  type?: string;
  enum?: readonly string[];
  items?: Schema;
  anyOf?: readonly Schema[];
  properties?: Record<string, Schema>;
  required?: readonly string[];
  additionalProperties?: false;
};

/** An object in the strict form that every backend takes: all keys required, no others allowed. */
export function objectOf(properties: Record<string, Schema>): Schema {
  return { type: "object", properties, required: Object.keys(properties), additionalProperties: false };
}

export function listOf(items: Schema): Schema {
  return { type: "array", items };
}

export function orNull(schema: Schema): Schema {
  return { anyOf: [schema, { type: "null" }] };
}

export const TEXT: Schema = { type: "string" };

const CITATION = objectOf({ path: TEXT, line: orNull({ type: "integer" }), quote: orNull(TEXT), note: TEXT });
const BY_NUMBER = listOf(objectOf({ number: { type: "integer" }, reason: TEXT }));

/**
 * Models write keys in the schema's order. Evidence comes first, so that the grade follows from it. The codes come
 * last, so that they also reveal a server that dropped the prompt's start to make room for the answer.
 */
export function answerSchema(question: Question): Schema {
  const { stage, subjects, wantsPassages } = question;
  const result = objectOf({
    id: { type: "string", enum: subjects.map(({ invariant }) => invariant.id) },
    evidence: listOf(CITATION),
    ...(wantsPassages && { passages: listOf(CITATION) }),
    ...(hasReportedViolations(question) && { [stage === "blame" ? "preexisting" : "cleared"]: BY_NUMBER }),
    rationale: TEXT,
    ...(isFollowUp(stage) && { needs_more: { type: "boolean" } }),
    grade: { type: "string", enum: ["pass", "fail"] },
  });
  return objectOf({ results: listOf(result), summary: TEXT, start_code: TEXT, end_code: TEXT });
}

/** The section of a prompt that shows a schema, since a server may ignore it, or enforce it without showing it. */
export function renderShape(schema: Schema): string {
  return `# Shape of the answer\nJSON alone, with every one of these keys and no others:\n${shapeOf(schema)}`;
}

function shapeOf({ type, enum: words, items, anyOf, properties }: Schema): string {
  if (words) return words.map((word) => JSON.stringify(word)).join(" or ");
  if (anyOf) return anyOf.map(shapeOf).join(" or ");
  if (items) return `[${shapeOf(items)}, ...]`;
  if (!properties) return type ?? "";
  const keys = Object.entries(properties).map(([key, value]) => `"${key}": ${shapeOf(value)}`);
  return `{${keys.join(", ")}}`;
}
