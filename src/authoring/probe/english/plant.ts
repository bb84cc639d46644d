import validate from "#validators/violations";
import { type Backend, BackendError } from "../../../adapters/models/backend.js";
import { HOW_TO_GET_A_MODEL } from "../../../adapters/models/select.js";
import type { Dispatcher } from "../../../check/model/judge/dispatch.js";
import type { ModelInput } from "../../../check/model/judge/model-input.js";
import { prepareChecks } from "../../../check/prepare.js";
import type { CheckSubject } from "../../../check/project.js";
import type { Invariant } from "../../../core/spec/spec.js";
import { type Cache, memoryCache } from "../../../util/cache/cache.js";
import { digestOf } from "../../../util/digest.js";
import { oneLine } from "../../../util/text.js";
import { askWithRepair, readAs } from "../../ask-model.js";
import { notPlanted, type Planting } from "../planting.js";
import { renderPlantingPrompt, sourcesToShow, VIOLATIONS_SCHEMA, type WrittenViolations } from "./prompt.js";
import { applyViolation } from "./verify.js";

/** The model that writes violations, and its settings. */
export interface Planter {
  backend: Backend;
  dispatcher: Dispatcher;
  cache: Cache;
  budget: number;
  count: number;
  fresh: boolean;
}

const UNWRITTEN = "violations written by a model";

/** Has a model write violations of an English rule. Those that do not apply are returned as not planted. */
export async function plantWithModel(
  subject: CheckSubject,
  invariant: Invariant,
  planter: Planter | null,
): Promise<Planting[]> {
  const [prepared] = await prepareChecks(subject, [invariant], memoryCache());
  const input = prepared?.modelInput;
  if (!input) return [notPlanted(UNWRITTEN, prepared?.verdict?.rationale ?? "")];
  if (!planter) return [notPlanted(UNWRITTEN, HOW_TO_GET_A_MODEL)];
  const shown = sourcesToShow(input, planter.budget);
  if (shown.length === 0) return [notPlanted(UNWRITTEN, "No file of the scope fits in one request. Raise --budget.")];

  const prompt = renderPlantingPrompt(input, shown, planter.count);
  const key = digestOf(planter.backend.identity, prompt, input.scopeKey);
  const read = (answer: string) => readViolations(answer, subject, input, planter.count);
  const cached = planter.fresh ? undefined : planter.cache.get<string>(key);
  if (cached !== undefined) return read(cached).outcome;

  const request = {
    prompt,
    schema: VIOLATIONS_SCHEMA,
    label: invariant.id,
    evaluate: async (text: string) => read(text),
  };
  const reply = await askWithRepair(planter, request);
  if (reply instanceof BackendError)
    return [{ description: UNWRITTEN, settled: { outcome: "undecided", reason: reply.message } }];
  // Cached so that --save, and a probe after the wording of another rule has changed, find the same violations.
  if (reply.outcome.some(({ edits }) => edits)) planter.cache.set(key, reply.answer);
  return reply.outcome;
}

function readViolations(answer: string, subject: CheckSubject, input: ModelInput, count: number) {
  const written = readAs<WrittenViolations>(answer, validate);
  if (typeof written === "string")
    return { outcome: [notPlanted(UNWRITTEN, `The model's answer cannot be used: ${written}.`)], repairs: [written] };
  if (written.violations.length === 0)
    return { outcome: [notPlanted(UNWRITTEN, `The model wrote none. ${oneLine(written.reason)}`.trim())], repairs: [] };

  const repairs: string[] = [];
  const seen = new Set<string>();
  const outcome = written.violations.slice(0, count).map((violation, index): Planting => {
    const description = oneLine(violation.description);
    const applied = applyViolation(violation, subject, input);
    const edits = typeof applied !== "string" && seen.has(digestOf([...applied])) ? "repeats an earlier one" : applied;
    if (typeof edits === "string") {
      repairs.push(`violation ${index + 1} ${edits}`);
      return notPlanted(description, `The model's change ${edits}. Pass --fresh to ask again.`);
    }
    seen.add(digestOf([...edits]));
    return { description, edits, related: violation.related.filter((path) => input.sources.has(path)) };
  });
  return { outcome, repairs };
}
