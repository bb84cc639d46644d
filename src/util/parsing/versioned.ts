import { isRecord } from "../collections.js";
import { InvalidFileError } from "../errors.js";
import { MIB, readUserFile } from "../files.js";
import { schemaErrors, type Validator } from "../validator.js";
import { parseJson } from "./json.js";

/** A JSON format that this tool writes, and that carries a `version`. */
export interface VersionedFormat {
  validate: Validator;
  /** What a file of this format is called in messages, such as "baseline". */
  name: string;
  /** What the user can do about a broken file. */
  advice: string;
}

/** Parses a file of version 1. `T` is the type that the schema describes. A later version asks for an upgrade. */
export function parseVersioned<T>(text: string, file: string, { validate, name, advice }: VersionedFormat): T {
  const data = parseJson(text, file, advice);
  const [error] = schemaErrors(validate, data);
  if (!error) return data as T;
  const version = isRecord(data) ? Number(data.version) : 1;
  const message =
    version > 1
      ? `this is a ${name} of version ${version}, and this invariant-gate reads only ${name}s of version 1. Upgrade it.`
      : `this is not a ${name}: ${error.instancePath || "it"} ${error.message}. ${advice}`;
  throw new InvalidFileError([{ file, line: null, message }]);
}

/** As `parseVersioned`, for a file on disk. */
export function readVersioned<T>(file: string, format: VersionedFormat): T {
  return parseVersioned(readUserFile(file, 4 * MIB), file, format);
}
