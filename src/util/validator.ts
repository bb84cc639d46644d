/** One validation error, as ajv reports it. */
export interface SchemaError {
  keyword: string;
  instancePath: string;
  params: Record<string, unknown>;
  message?: string;
}

/** `#validators/NAME` is `schemas/NAME.schema.json`, compiled by ajv at build time. */
export interface Validator {
  (data: unknown): boolean;
  errors?: SchemaError[] | null;
}

export function schemaErrors(validate: Validator, data: unknown): SchemaError[] {
  return validate(data) ? [] : (validate.errors ?? []);
}
