import type { ReadLineOptions } from "node:readline";
import { FORGE_CHOICES, FORGE_KINDS, forgeNamed } from "../../adapters/forges/names.js";
import { FORGES } from "../../adapters/forges/table.js";
import { selectBackend } from "../../adapters/models/select.js";
import { exists } from "../../authoring/init/additions.js";
import type { Choices } from "../../authoring/init/choices.js";
import { checkSource, workflowFor } from "../../authoring/init/ci/workflow.js";
import type { RepositoryFacts } from "../../authoring/init/facts.js";
import { policyFor } from "../../authoring/init/gate.js";
import { findNotes } from "../../authoring/init/notes.js";
import { findJustfile, hasRecipe } from "../../authoring/init/recipe.js";
import { takeSnapshot } from "../../check/project.js";
import { POLICY_PATH } from "../../core/policy/policy.js";
import { SPEC_PATH } from "../../core/spec/spec.js";
import { hookState } from "../../gate/hook/install.js";
import { UserError } from "../../util/errors.js";
import { listSome } from "../../util/text.js";
import { printToStderr } from "../output.js";
import { type Ask, MAINTAINERS_QUESTION, withQuestions } from "../questions.js";

/** Offers what the repository does not have yet. Ctrl-C or Ctrl-D ends the run before anything is written. */
export async function askChoices(facts: RepositoryFacts, streams?: ReadLineOptions): Promise<Choices> {
  return withQuestions(async (ask) => {
    const draft = await askDraft(facts, ask);
    const usesJust = findJustfile(facts.root) !== undefined;
    const just = !hasRecipe(facts.root) && (await confirm(ask, "Add a `just invariants` recipe?", usesJust));
    return { draft, just, ...(facts.isGit && { ...(await askCi(facts, ask)), ...(await askGate(facts, ask)) }) };
  }, streams);
}

function confirm(ask: Ask, question: string, usual: boolean): Promise<boolean> {
  return ask(`${question} ${usual ? "[Y/n]" : "[y/N]"}`, (answer) => {
    if (!/^(y|yes|n|no|)$/i.test(answer)) throw new UserError("Answer y or n.");
    return answer === "" ? usual : /^y/i.test(answer);
  });
}

async function askDraft(facts: RepositoryFacts, ask: Ask): Promise<boolean> {
  const backend = exists(facts.root, SPEC_PATH) ? null : configuredBackend(facts.root);
  if (!backend) return false;
  const snapshot = await takeSnapshot(facts, {});
  const notes = findNotes(snapshot, snapshot.paths, Number.POSITIVE_INFINITY).sources.map(({ path }) => path);
  if (notes.length === 0) return false;
  printToStderr(`A model can draft English rules from ${listSome(notes, 3)}.`);
  return confirm(ask, `Send those, and the names of the files, to ${backend}?`, false);
}

function configuredBackend(cwd: string): string | undefined {
  try {
    return selectBackend({ cwd }, {})?.identity;
  } catch (error) {
    // A half-configured model is no reason to stop someone who did not ask for one.
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

async function askCi({ root, forge, branch }: RepositoryFacts, ask: Ask): Promise<Choices> {
  if (FORGE_KINDS.some((kind) => exists(root, workflowFor(root, kind, { source: "", branch }).path))) return {};
  const ci = forge
    ? (await confirm(ask, `Check every change in ${FORGES[forge].workflow.service}?`, true)) && forge
    : await ask(`Check every change in CI? [${FORGE_KINDS.join(", ")}, or Enter for no]`, (answer) => {
        const kind = forgeNamed(answer.toLowerCase());
        if (!kind && !/^(no?)?$/i.test(answer)) throw new UserError(`Answer ${FORGE_CHOICES}, or press Enter.`);
        return kind;
      });
  if (!ci) return {};
  return { ci, installFrom: await ask("URL of the invariant-gate tarball, for CI? [Enter for later]", checkSource) };
}

async function askGate(facts: RepositoryFacts, ask: Ask): Promise<Choices> {
  let reviewer: string[] | undefined;
  let maintainer: string[] | undefined;
  if (!exists(facts.root, POLICY_PATH)) {
    if (!(await confirm(ask, "Block releases that contain unreviewed changes?", false))) return {};
    reviewer = await ask("Whose approval counts? [logins on the forge]", async (answer) => {
      if (answer === "") throw new UserError("Name at least one login.");
      await policyFor(facts, [answer]);
      return [answer];
    });
    maintainer = await ask(MAINTAINERS_QUESTION, async (answer) => {
      await policyFor(facts, reviewer ?? [], [answer]);
      return answer === "" ? undefined : [answer];
    });
  }
  const { isInstalled } = await hookState(facts.root);
  return {
    reviewer,
    maintainer,
    hook: !isInstalled && (await confirm(ask, "Install the pre-push hook that enforces the gate?", true)),
  };
}
