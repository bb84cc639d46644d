import { deciderOf } from "../../check/results.js";
import { findRoot } from "../../check/root.js";
import { locateRules, rulesOnDisk } from "../../check/rules.js";
import { groupBy } from "../../util/collections.js";
import { count, printable } from "../../util/text.js";
import { print } from "../output.js";

export async function runValidate(flags: { spec?: string }): Promise<void> {
  const files = locateRules(await findRoot(flags), flags.spec);
  const { invariants } = (await rulesOnDisk(files)).spec;
  const labels = {
    exact: (amount: number) => `${amount} exact`,
    model: (amount: number) => `${amount} for a model`,
    permission: (amount: number) => count(amount, "permission"),
  };
  const kinds = [...groupBy(invariants, deciderOf)].map(([decider, alike]) => labels[decider](alike.length));
  print(printable(`${files.spec.name} is valid: ${count(invariants.length, "invariant")} (${kinds.join(", ")}).`));
}
