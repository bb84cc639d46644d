import { type PathRules, rulesFor } from "../../authoring/rules-for/rules-for.js";
import { tomlValue, type Value } from "../../authoring/write-toml.js";
import { deciderOf } from "../../check/results.js";
import type { Invariant } from "../../core/spec/spec.js";
import { type TextStyle, visible } from "../../reporters/text/style.js";
import { print, printJson } from "../output.js";
import { stdoutStyle } from "./style.js";

const DECIDERS = { exact: "checked exactly", model: "judged by a model", permission: "a permission" };
const EXEMPTIONS = { excluded: ": the spec excludes it", ignored: ": git ignores it" };

export async function runFor(given: readonly string[], flags: { spec?: string; format: string }): Promise<void> {
  const { invariants, paths } = await rulesFor(given, flags);
  if (flags.format === "json") {
    printJson({
      version: 1,
      paths: paths.map((one) => ({ ...one, invariants: one.invariants.map(({ id }) => id) })),
      invariants: invariants.map(({ examples: _, votes: __, ...rule }) => rule),
    });
    return;
  }
  const style = stdoutStyle();
  const ungoverned = paths
    .filter((one) => one.invariants.length === 0)
    .map(({ path, exempt }) => `No rule governs ${visible(path)}${exempt ? EXEMPTIONS[exempt] : ""}.`);
  const blocks = [...invariants.map((invariant) => describe(invariant, paths, style)), ungoverned];
  print(blocks.flatMap((lines) => (lines.length > 0 ? [lines.join("\n")] : [])).join("\n\n"));
}

function describe(invariant: Invariant, paths: readonly PathRules[], style: TextStyle): string[] {
  const { id, statement, hint, context, scope, check = {}, severity } = invariant;
  const governed = paths.filter(({ invariants }) => invariants.includes(invariant)).map(({ path }) => path);
  const details = [
    hint && `Hint: ${hint}`,
    ...Object.entries<Value>(check).map(([key, value]) => `${key} = ${tomlValue(value)}`),
    context.length > 0 && `Read first: ${context.join(", ")}`,
    `Scope: ${scope.join(", ") || "the whole repository"}`,
    paths.length > 1 && `Governs: ${governed.join(", ")}`,
  ];
  const kind = `${DECIDERS[deciderOf(invariant)]}${severity === "warning" ? ", a warning" : ""}`;
  return [
    `${style.bold(visible(id))} ${style.dim(`(${kind})`)}`,
    ...style.prose(statement, 2),
    ...details.flatMap((detail) => (detail ? style.prose(detail, 2, style.dim) : [])),
  ];
}
