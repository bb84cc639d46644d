import { isRecord } from "../collections.js";
import type { Validator } from "../validator.js";
import { withoutStrayZeroWidth } from "./paste-errors.js";

/** The keywords of JSON Schema that we read ourselves, to normalise a document and to describe its errors. */
export interface SchemaNode {
  $ref?: string;
  type?: string | string[];
  description?: string;
  enum?: readonly unknown[];
  properties?: Record<string, SchemaNode>;
  items?: SchemaNode;
  definitions?: Record<string, SchemaNode>;
}

/** A schema from schemas/ with its compiled validator. */
export interface FileSchema {
  schema: SchemaNode;
  validate: Validator;
}

/** The path to a value: keys and list indexes. */
export type ValuePath = readonly (string | number)[];

function follow(root: SchemaNode, node: SchemaNode | undefined): SchemaNode | undefined {
  return node?.$ref ? root.definitions?.[node.$ref.replace("#/definitions/", "")] : node;
}

export function schemaAt(root: SchemaNode, place: ValuePath): SchemaNode | undefined {
  return place.reduce<SchemaNode | undefined>(
    (node, step) => follow(root, node?.items ?? node?.properties?.[step]),
    root,
  );
}

/** Accepts stray spaces around values and zero-width characters in them, and stray case in the keys and words that the schema knows. */
export function normalise(root: SchemaNode, value: unknown, at: SchemaNode | undefined): unknown {
  const node = follow(root, at);
  if (!node) return value;
  if (typeof value === "string") {
    const plain = withoutStrayZeroWidth(value.trim()).trim();
    return node.enum?.find((word) => word === plain.toLowerCase()) ?? plain;
  }
  if (Array.isArray(value)) return value.map((item) => normalise(root, item, node.items));
  if (!isRecord(value) || value instanceof Date) return value;
  const known = node.properties ?? {};
  const taken = new Set(Object.keys(value));
  return Object.fromEntries(
    Object.entries(value).map(([written, item]) => {
      const plain = written.trim().toLowerCase();
      // Two spellings of one key stay apart, so that one is reported instead of silently losing.
      const key = Object.hasOwn(known, plain) && !taken.has(plain) ? plain : written;
      taken.add(key);
      return [key, normalise(root, item, Object.hasOwn(known, key) ? known[key] : undefined)];
    }),
  );
}
