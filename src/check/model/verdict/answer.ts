import validate from "#validators/answer";
import { isRecord } from "../../../util/collections.js";
import { shorten } from "../../../util/text.js";
import { type SchemaError, schemaErrors } from "../../../util/validator.js";

export interface Citation {
  path: string;
  line: number | null;
  quote: string | null;
  note: string;
}

/** The entry for one invariant in a model's answer. Its citations have not been verified. */
export interface AnswerResult {
  id: string;
  evidence: Citation[];
  passages?: Citation[];
  cleared?: { number: number; reason: string }[];
  preexisting?: { number: number; reason: string }[];
  rationale: string;
  needs_more?: boolean;
  grade: "pass" | "fail";
}

export function describeSchemaError({ instancePath, message, params }: SchemaError): string {
  const extra = params.additionalProperty === undefined ? "" : ` (${shorten(String(params.additionalProperty), 40)})`;
  return `the answer does not match the schema: ${instancePath || "it"} ${message}${extra}`;
}

/**
 * Splits an answer's JSON by invariant. The result for an id is its entry, or what is wrong with it.
 * An error in one entry leaves the others usable.
 */
export function readAnswer(data: unknown, ids: readonly string[]): (id: string) => AnswerResult | string {
  if (data === undefined) return () => "the answer is not JSON";
  const errors = schemaErrors(validate, data);
  const general = errors.find((error) => !error.instancePath.startsWith("/results/"));
  if (general) return () => describeSchemaError(general);

  const { results } = data as { results: unknown[] };
  const idOf = (result: unknown) => (isRecord(result) ? result.id : undefined);
  const unexpected = results.findIndex((result) => !ids.some((id) => id === idOf(result)));
  if (unexpected >= 0)
    return () =>
      `the answer has a result for ${shorten(JSON.stringify(idOf(results[unexpected]) ?? null), 60)}, which was not asked`;

  return (id) => {
    const index = results.findIndex((result) => idOf(result) === id);
    if (index < 0) return "the answer has no result for it";
    if (index !== results.findLastIndex((result) => idOf(result) === id)) return "the answer has two results for it";
    const own = errors.find((error) => `${error.instancePath}/`.startsWith(`/results/${index}/`));
    return own ? describeSchemaError(own) : (results[index] as AnswerResult);
  };
}
