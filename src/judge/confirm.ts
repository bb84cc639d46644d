import { listSome } from "../base/words.js";
import type { Result } from "../report/report.js";
import type { Brief } from "./brief.js";
import { decide } from "./decide.js";
import { compileDossier } from "./dossier.js";
import type { Opinion } from "./opinion.js";
import { type Reader, roomFor } from "./reader.js";

export type Confirmed = Opinion & Pick<Result, "confirmation">;

/** Shows a fail to a stronger model, which must clear each violation by name to turn it into a pass. */
export async function confirm(reader: Reader, model: string, brief: Brief, fail: Opinion): Promise<Confirmed> {
  const dossier = compileDossier(brief, fail.violations, fail.quoted, roomFor(reader, brief));
  if (!dossier)
    return { ...fail, warnings: [...fail.warnings, `There are too many findings for ${model} to confirm.`] };
  const second = (await decide(reader, [dossier])).get(brief);
  const places = listSome(fail.violations.map(({ path, line }) => (line === null ? path : `${path}:${line}`)));

  if (!second || (second.flaw !== undefined && second.violations.length === 0)) {
    return { ...fail, violations: [], flaw: `The fail at ${places} awaits confirmation by ${model}. ${second?.flaw}` };
  }
  const agreed = second.violations.length > 0;
  const warnings = agreed
    ? fail.warnings
    : [...fail.warnings, `${model} cleared what the first model found at ${places}.`];
  return { ...fail, ...second, flaw: fail.flaw ?? second.flaw, warnings, confirmation: { model, agreed } };
}
