import { isRecord } from "../collections.js";
import { InvalidFileError } from "../errors.js";
import { MIB, readUserFile } from "../files.js";
import { schemaErrors, type Validator } from "../validator.js";
import { parseJson } from "./json.js";

/** Reads a JSON file of version 1 that this tool wrote, perhaps in a later release. `what` is like "a backup". */
export function readVersioned<T>(file: string, validate: Validator, what: string, mend: string): T {
  const data = parseJson(readUserFile(file, 4 * MIB), file, mend);
  const [error] = schemaErrors(validate, data);
  if (!error) return data as T;
  const message =
    isRecord(data) && Number(data.version) > 1
      ? `this is ${what} of version ${Number(data.version)}, and this invariant-gate reads version 1. Upgrade it.`
      : `this is not ${what}: ${error.instancePath || "it"} ${error.message}. ${mend}`;
  throw new InvalidFileError([{ file, line: null, message }]);
}
