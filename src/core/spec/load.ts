import validate from "#validators/spec";
import schema from "../../../schemas/spec.schema.json" with { type: "json" };
import { sha256 } from "../../util/digest.js";
import { MIB, readUserFile } from "../../util/files.js";
import { parseToml } from "../../util/parsing/toml.js";
import { type Aliases, normaliseAliases } from "./aliases.js";
import { inspectSpec, invariantIdAt } from "./inspect.js";
import type { Example, Invariant, ModelSettings, Spec } from "./spec.js";

export const SPEC_LIMIT = MIB;

type WrittenInvariant = Pick<Invariant, "id" | "kind" | "statement"> &
  Partial<Omit<Invariant, "examples">> & { example?: Example[] };

interface WrittenSpec {
  name?: string;
  strict?: boolean;
  exclude?: string[];
  aliases?: Aliases;
  model?: ModelSettings;
  invariant: WrittenInvariant[];
}

/** Reads and validates a spec file. Rejects with an `InvalidFileError` that lists every problem. */
export async function loadSpec(file: string): Promise<Spec> {
  return parseSpec(readUserFile(file, SPEC_LIMIT), file);
}

/** As `loadSpec`, for decoded text. `file` is the name to give in errors. */
export async function parseSpec(text: string, file: string): Promise<Spec> {
  const format = { schema, validate, inspect: inspectSpec, idAt: invariantIdAt };
  const {
    name,
    strict,
    exclude = [],
    aliases,
    model = {},
    invariant,
  } = await parseToml<WrittenSpec>(text, file, format);
  return {
    version: 1,
    name: name || "unnamed",
    ...(strict && { strict }),
    exclude,
    ...(aliases && { aliases: normaliseAliases(aliases) }),
    model,
    invariants: invariant.map(({ example = [], ...written }) => ({
      scope: [],
      context: [],
      severity: "error",
      votes: model.votes ?? 1,
      ...written,
      examples: example,
    })),
    digest: sha256(text),
  };
}
