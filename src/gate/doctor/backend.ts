import type { ModelOptions } from "../../adapters/models/options.js";
import { HOW_TO_GET_A_MODEL, selectBackend } from "../../adapters/models/select.js";
import { extractAnswer } from "../../check/model/verdict/extract.js";
import { deciderOf } from "../../check/results.js";
import type { Spec } from "../../core/spec/spec.js";
import { isRecord } from "../../util/collections.js";
import { tryJson } from "../../util/json.js";
import { count } from "../../util/text.js";
import { type DiagnosisResult, ok, problem, skipped } from "./diagnosis.js";

export interface BackendOptions extends ModelOptions {
  /** Send one small request, which holds nothing from the repository. */
  askModel?: boolean;
}

const PROBE = {
  prompt: 'This only tests the connection. Answer with the JSON object {"ready": true}.',
  schema: {
    type: "object",
    properties: { ready: { type: "boolean" } },
    required: ["ready"],
    additionalProperties: false,
  },
};

export async function examineBackend(
  root: string,
  spec: Spec | null,
  options: BackendOptions,
): Promise<DiagnosisResult> {
  const judged = spec?.invariants.filter((invariant) => deciderOf(invariant) === "model").length ?? 0;
  if (judged === 0 && !options.askModel) return skipped("No invariant needs a model.");
  const backend = selectBackend({ ...options, cwd: root }, spec?.model ?? {});
  if (!backend) return problem(`${HOW_TO_GET_A_MODEL} It is needed for ${count(judged, "invariant")}.`);
  const missing = backend.missingSetup?.();
  if (missing) return problem(missing);
  if (!options.askModel) return ok(`${backend.identity}. Nothing was sent; to try it, pass --ask-model.`);
  const answer = tryJson(extractAnswer((await backend.ask(PROBE)).text, PROBE.schema, ""));
  return isRecord(answer) && answer.ready === true
    ? ok(`${backend.identity} answered.`)
    : problem(`${backend.identity} did not answer with the JSON that was asked for. Choose another --model.`);
}
