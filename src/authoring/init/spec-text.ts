import type { Aliases } from "../../core/spec/aliases.js";
import type { Invariant } from "../../core/spec/spec.js";
import { tomlComment, tomlLines, tomlValue } from "../write-toml.js";

/** An invariant to write, with the comment that goes above it. */
export type SpecEntry = Pick<Invariant, "id" | "kind" | "statement"> &
  Partial<Pick<Invariant, "scope" | "hint" | "severity" | "check">> & { comment: string };

export const SPEC_SCHEMA_NAME = "invariants.schema.json";

const ABOUT_STRICT =
  "A glob that matches no file makes its rule undecided, and a model is tested before its passes count.";

/** A spec needs one invariant. This one changes no verdict, since models leave out test code anyway. */
const PLACEHOLDER: SpecEntry = {
  comment: "A permission, which forbids nothing. Replace it with your first rule.",
  id: "TESTS-001",
  kind: "allowed",
  statement: "Test code may import anything.",
};

/** Its scope is one that exists here, so that it can be tried as it stands. */
function englishExample(entries: readonly SpecEntry[]): string {
  const glob = entries.flatMap(({ scope = [] }) => scope).find((one) => one.includes("**")) ?? "src/**";
  return `# A rule with no check is judged by a model, which reads its scope:
#
# [[invariant]]
# id = "ORDERS-001"
# kind = "must"
# statement = "Prices are computed in one place; handlers never do arithmetic on money."
# scope = ${tomlValue([glob])}`;
}

export function idOf(prefix: string, index: number): string {
  return `${prefix}-${String(index + 1).padStart(3, "0")}`;
}

export function renderSpec(
  name: string,
  entries: readonly SpecEntry[],
  { unreadLanguages, aliases = {} }: { unreadLanguages?: string; aliases?: Aliases } = {},
): string {
  const aliasLines = Object.entries(aliases).map(([alias, path]) => `${tomlValue(alias)} = ${tomlValue(path)}`);
  const blocks = [
    [`#:schema ./${SPEC_SCHEMA_NAME}`, "", ...tomlLines({ version: 1, name })].join("\n"),
    [...tomlComment(ABOUT_STRICT), ...tomlLines({ strict: true })].join("\n"),
    ...(aliasLines.length > 0 ? [["[aliases]", ...aliasLines].join("\n")] : []),
    ...(unreadLanguages ? [tomlComment(unreadLanguages).join("\n")] : []),
    ...(entries.some(({ check }) => check)
      ? ["# These rules describe the code as it is. Keep the ones you want to enforce, and delete the others."]
      : []),
    ...(entries.length > 0 ? entries : [PLACEHOLDER]).map(renderEntry),
    ...(entries.every(({ check }) => check) ? [englishExample(entries)] : []),
  ];
  return `${blocks.join("\n\n")}\n`;
}

export function renderEntry({ comment, id, kind, statement, scope, hint, severity, check }: SpecEntry): string {
  return [
    ...tomlComment(comment),
    "[[invariant]]",
    ...tomlLines({ id, kind, statement, scope, hint, severity }),
    ...(check ? ["[invariant.check]", ...tomlLines(check)] : []),
  ].join("\n");
}
