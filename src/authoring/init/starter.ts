import schema from "../../../schemas/spec.schema.json" with { type: "json" };
import type { CheckOptions } from "../../check/options.js";
import { takeSnapshot } from "../../check/project.js";
import { locateRules, specOnDisk } from "../../check/rules.js";
import { openSession } from "../../check/session.js";
import { openStorage } from "../../check/storage.js";
import { RULES_FOLDER } from "../../core/policy/rules.js";
import type { Usage } from "../../core/report/report.js";
import { parseSpec } from "../../core/spec/load.js";
import { SPEC_PATH, type Spec } from "../../core/spec/spec.js";
import { UserError } from "../../util/errors.js";
import { NO_MODEL } from "../ask-model.js";
import { type Addition, exists } from "./additions.js";
import { draftRules } from "./draft.js";
import type { RepositoryFacts } from "./facts.js";
import { type Inferred, inferRules } from "./infer.js";
import { renderSpec, SPEC_SCHEMA_NAME } from "./spec-text.js";

export interface Starter extends Inferred {
  /** Undefined when there is a spec already. The entries are then drafts for the user to add. */
  addition?: Addition;
  /** What the drafts cost. */
  usage?: Usage;
}

/** The exact rules for a new spec. A repository that has a spec is not read, unless `always`. */
export async function startingRules(facts: RepositoryFacts, always = false): Promise<Inferred | null> {
  if (!always && exists(facts.root, SPEC_PATH)) return null;
  // The first check reads the same files, and finds them here.
  const { disk } = await openStorage(facts, {});
  // A broken spec is no reason to refuse to print a new one.
  const spec = await existingSpec(facts).catch((error: unknown) => {
    if (error instanceof UserError) return null;
    throw error;
  });
  const inferred = await inferRules(await takeSnapshot(facts, {}), disk, spec?.aliases);
  disk?.trim();
  return inferred;
}

/** Joins the exact rules with the drafts, if those are wanted, and lays out the spec. */
export async function starterFor(
  facts: RepositoryFacts,
  exact: Inferred | null,
  options: CheckOptions & { draft?: boolean },
): Promise<Starter> {
  const drafted = options.draft ? await drafts(facts, exact, options) : null;
  const entries = [...(exact?.entries ?? []), ...(drafted?.entries ?? [])];
  const notes = [...(exact?.notes ?? []), ...(drafted?.notes ?? [])];
  const usage = drafted?.usage;
  if (!exact) return { entries, notes, usage };
  const text = renderSpec(facts.name, entries, exact);
  await parseSpec(text, SPEC_PATH);
  const companion = { path: `${RULES_FOLDER}/${SPEC_SCHEMA_NAME}`, text: `${JSON.stringify(schema, null, 2)}\n` };
  return { entries, notes, usage, addition: { path: SPEC_PATH, text, companion } };
}

async function existingSpec(facts: RepositoryFacts): Promise<Spec | null> {
  return exists(facts.root, SPEC_PATH) ? specOnDisk(locateRules(facts, undefined).spec) : null;
}

async function drafts(facts: RepositoryFacts, exact: Inferred | null, options: CheckOptions): Promise<Starter> {
  const spec = await existingSpec(facts);
  const session = await openSession(facts, { ...spec?.model, confirm: undefined }, { ...options, cache: false });
  if (!session.judgeConfig) throw new UserError(NO_MODEL);
  const material = {
    snapshot: await takeSnapshot(facts, {}),
    exclude: [...(spec?.exclude ?? []), ...session.ownFiles],
  };
  try {
    const drafted = await draftRules(material, exact?.entries ?? spec?.invariants ?? [], session.judgeConfig);
    return { ...drafted, usage: session.dispatcher.usage };
  } finally {
    session.close();
  }
}
