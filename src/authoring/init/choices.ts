import { FORGE_CHOICES, forgeNamed } from "../../adapters/forges/names.js";
import type { CheckOptions } from "../../check/options.js";
import { requireGit } from "../../check/root.js";
import { POLICY_PATH } from "../../core/policy/policy.js";
import { UserError } from "../../util/errors.js";
import { type Addition, exists } from "./additions.js";
import { checkSource, workflowFor } from "./ci/workflow.js";
import type { RepositoryFacts } from "./facts.js";
import { policyFor } from "./gate.js";
import { recipeFor } from "./recipe.js";

/** What to add besides the spec, under the names of the flags. */
export interface Choices {
  draft?: boolean;
  just?: boolean;
  /** A forge's name, or true for the repository's own forge. */
  ci?: string | true;
  installFrom?: string;
  reviewer?: readonly string[];
  maintainer?: readonly string[];
  hook?: boolean;
}

export type InitOptions = Choices & CheckOptions;

/** The files that the choices stand for. A choice that cannot be met is refused here, before anything is written. */
export async function extrasFor(
  facts: RepositoryFacts,
  { just, ci, installFrom, reviewer, maintainer, hook }: Choices,
): Promise<Addition[]> {
  if (installFrom !== undefined && !ci) throw new UserError("--install-from is for the CI workflow. Add --ci.");
  if (maintainer && !reviewer) throw new UserError("--maintainer is for a new gate policy. Add --reviewer LOGIN.");
  if (hook) {
    requireGit(facts, "--hook");
    if (!reviewer && !exists(facts.root, POLICY_PATH)) {
      throw new UserError("The hook needs a gate policy. Add --reviewer LOGIN, to say whose approval counts.");
    }
  }
  const forge = ci === true ? facts.forge : forgeNamed(ci);
  if (ci && !forge) throw new UserError(`Cannot tell which CI this repository uses. Give --ci ${FORGE_CHOICES}.`);
  const settings = { source: checkSource(installFrom?.trim() ?? ""), branch: facts.branch };
  return [
    ...(just ? [recipeFor(facts.root)] : []),
    ...(forge ? [workflowFor(facts.root, forge, settings)] : []),
    ...(reviewer ? [await policyFor({ ...facts, forge: forge ?? facts.forge }, reviewer, maintainer)] : []),
  ];
}
