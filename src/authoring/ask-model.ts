import { type Backend, BackendError } from "../adapters/models/backend.js";
import type { Dispatcher } from "../check/model/judge/dispatch.js";
import { renderRepair } from "../check/model/prompt/render.js";
import { renderShape, type Schema } from "../check/model/prompt/schema.js";
import { describeSchemaError } from "../check/model/verdict/answer.js";
import { tryJson } from "../util/json.js";
import { schemaErrors, type Validator } from "../util/validator.js";

export interface JsonRequest<T> {
  prompt: string;
  schema: Schema;
  /** What the log calls this request. */
  label: string;
  /** Interprets the text of an answer. `repairs` lists the problems that a second answer could fix. */
  evaluate(answer: string): Promise<{ outcome: T; repairs: readonly string[] }>;
}

export const NO_MODEL =
  "No model is set up. Set OPENAI_API_KEY or OPENAI_BASE_URL, pass --backend, or answer through files with --answers DIR.";

const REPAIR = "Your answer had the problems listed below. Give the whole answer again, with each of them fixed.";

/** Asks for one JSON answer, and once more if it has problems that can be fixed. Returns the last answer with its outcome. */
export async function askWithRepair<T>(
  { backend, dispatcher }: { backend: Backend; dispatcher: Dispatcher },
  { prompt: task, schema, label, evaluate }: JsonRequest<T>,
): Promise<{ answer: string; outcome: T } | BackendError> {
  const prompt = `${task}\n\n${renderShape(schema)}`;
  const about = { ids: [label], files: 0 };
  const answer = await dispatcher.send(backend, { prompt, schema }, { ...about, stage: "whole" });
  if (answer instanceof BackendError) return answer;
  const { outcome, repairs } = await evaluate(answer);
  if (repairs.length === 0) return { answer, outcome };

  const repair = renderRepair(prompt, answer, repairs, REPAIR);
  const second = await dispatcher.send(backend, { prompt: repair, schema }, { ...about, stage: "repair" });
  return second instanceof BackendError ? second : { answer: second, outcome: (await evaluate(second)).outcome };
}

/** An answer as the type that its schema describes, or what is wrong with it. */
export function readAs<T extends object>(answer: string, validate: Validator): T | string {
  const data = tryJson(answer);
  if (data === undefined) return "the answer is not JSON";
  const [error] = schemaErrors(validate, data);
  return error ? describeSchemaError(error) : (data as T);
}
