import { closest, distance } from "fastest-levenshtein";
import { uniqueBy } from "../collections.js";
import { shorten } from "../text.js";
import type { SchemaError } from "../validator.js";
import { type SchemaNode, schemaAt, type ValuePath } from "./schema.js";

export interface SchemaProblem {
  place: ValuePath;
  message: string;
}

/** Describes a validator's errors for the person who wrote the file, each with advice on fixing it. */
export function schemaProblemsOf(errors: readonly SchemaError[], schema: SchemaNode, data: unknown): SchemaProblem[] {
  const problems = errors.map((error) => problemOf(error, schema, data));
  return uniqueBy(problems, ({ place, message }) => (message.startsWith("missing") ? message : "") + place.join("/"));
}

/** "Did you mean …?", or the list of what is known when nothing is near. */
export function suggest(word: string, known: readonly string[]): string {
  const nearest = known.length > 0 ? closest(word, known) : "";
  const isNear = nearest !== "" && distance(word, nearest) <= Math.max(2, nearest.length / 2);
  return isNear ? `Did you mean "${nearest}"?` : `Use one of: ${known.join(", ")}.`;
}

const TYPE_NAMES: Record<string, string> = {
  string: "a string in quotes",
  integer: "a whole number",
  number: "a number",
  boolean: "true or false",
  object: "a table",
  array: "a list",
};

function problemOf(error: SchemaError, schema: SchemaNode, data: unknown): SchemaProblem {
  const place = error.instancePath
    .split("/")
    .slice(1)
    .map((step) => (/^\d+$/.test(step) ? Number(step) : step.replaceAll("~1", "/").replaceAll("~0", "~")));
  const node = schemaAt(schema, place);
  if (error.keyword === "additionalProperties") {
    const key = String(error.params.additionalProperty);
    const advice = suggest(key, Object.keys(node?.properties ?? {}));
    return { place: [...place, key], message: `unknown key "${shorten(key, 60)}". ${advice}` };
  }
  if (error.keyword === "required") {
    const key = String(error.params.missingProperty);
    return { place, message: `missing "${key}". Add ${sample(key, schema, [...place, key])}.` };
  }
  const value = place.reduce<unknown>((parent, step) => (parent as Record<string, unknown>)[step], data);
  const key = String(place.findLast((step) => typeof step === "string") ?? "the file");
  const subject = typeof place.at(-1) === "number" ? `each item of "${key}"` : `"${key}"`;
  return { place, message: `${subject} ${expectation(error, schema, place, shorten(JSON.stringify(value), 60))}.` };
}

function expectation(
  { keyword, params, message }: SchemaError,
  schema: SchemaNode,
  place: ValuePath,
  got: string,
): string {
  const key = String(place.at(-1));
  switch (keyword) {
    case "const":
      return `must be ${JSON.stringify(params.allowedValue)}, not ${got}`;
    case "enum":
      return `must be ${choices(params.allowedValues as unknown[])}, not ${got}`;
    case "type":
      return params.type === "array"
        ? `must be a list of ${holdsTables(schema, place) ? "tables" : "strings"}, not ${got}. Write ${sample(key, schema, place)}`
        : `must be ${[params.type]
            .flat()
            .map((type) => TYPE_NAMES[String(type)] ?? type)
            .join(" or ")}, not ${got}`;
    case "minLength":
    case "minProperties":
      return "is empty. Fill it in";
    case "minItems":
      return `is empty. Add ${sample(key, schema, place)}`;
    case "pattern":
      return `must be ${schemaAt(schema, place)?.description ?? `of the form ${params.pattern}`}, not ${got}`;
    default:
      return `${message}, but is ${got}`;
  }
}

function choices(values: readonly unknown[]): string {
  return values.map((value) => JSON.stringify(value)).join(" or ");
}

function holdsTables(schema: SchemaNode, place: ValuePath): boolean {
  return schemaAt(schema, [...place, 0])?.type === "object";
}

function sample(key: string, schema: SchemaNode, place: ValuePath): string {
  const node = schemaAt(schema, place);
  if (holdsTables(schema, place)) return `at least one [[${key}]] table`;
  if (node && "const" in node) return `${key} = ${JSON.stringify(node.const)}`;
  if (node?.enum) return `${key} = ${choices(node.enum)}`;
  return `${key} = ${node?.type === "array" ? '["…"]' : '"…"'}`;
}
