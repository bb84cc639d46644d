import { existsSync } from "node:fs";
import { join, relative } from "node:path";
import { deciderOf } from "../../check/results.js";
import { findRoot, type Root } from "../../check/root.js";
import { locateRules, type RuleFiles, rulesOnDisk } from "../../check/rules.js";
import { POLICY_LIMIT, parsePolicy } from "../../core/policy/load.js";
import { POLICY_PATH } from "../../core/policy/policy.js";
import { groupBy } from "../../util/collections.js";
import { UserError } from "../../util/errors.js";
import { readUserFile } from "../../util/files.js";
import { count, printable } from "../../util/text.js";
import { print } from "../output.js";

export async function runValidate(flags: { spec?: string }): Promise<void> {
  const root = await findRoot(flags);
  const outcomes = await Promise.allSettled([validateRules(locateRules(root, flags.spec)), validatePolicy(root)]);
  const errors = outcomes.flatMap((outcome): unknown[] => (outcome.status === "rejected" ? [outcome.reason] : []));
  if (errors.length > 1 && errors.every((error) => error instanceof UserError))
    throw new UserError(errors.map(({ message }) => message).join("\n"));
  if (errors.length > 0) throw errors.find((error) => !(error instanceof UserError)) ?? errors[0];
  for (const outcome of outcomes) if (outcome.status === "fulfilled" && outcome.value) print(printable(outcome.value));
}

async function validateRules(files: RuleFiles): Promise<string> {
  const { invariants } = (await rulesOnDisk(files)).spec;
  const labels = {
    exact: (amount: number) => `${amount} exact`,
    model: (amount: number) => `${amount} for a model`,
    permission: (amount: number) => count(amount, "permission"),
  };
  const kinds = [...groupBy(invariants, deciderOf)].map(([decider, alike]) => labels[decider](alike.length));
  return `${files.spec.name} is valid: ${count(invariants.length, "invariant")} (${kinds.join(", ")}).`;
}

/** Null when the repository has no policy. */
async function validatePolicy({ root, cwd }: Root): Promise<string | null> {
  const file = join(root, POLICY_PATH);
  if (!existsSync(file)) return null;
  const name = relative(cwd, file);
  const { reviewers, maintainers } = await parsePolicy(readUserFile(file, POLICY_LIMIT), name);
  return `${name} is valid: ${count(reviewers.length, "reviewer")}, ${count(maintainers.length, "maintainer")}.`;
}
