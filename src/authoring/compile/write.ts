import { accessSync, constants, existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import type { RuleFile } from "../../check/rules.js";
import { parseSpec } from "../../core/spec/load.js";
import type { Check } from "../../core/spec/spec.js";
import { decodeText } from "../../util/decode.js";
import { UserError } from "../../util/errors.js";
import { describeFileError, writeAtomically } from "../../util/files.js";
import { insertInto } from "./encoding.js";
import { placeChecks } from "./place.js";

/** Adds check tables to the spec that has this digest. Every byte that was there stays, or nothing is written. */
export async function writeChecks(
  { file, name }: RuleFile,
  digest: string,
  checks: readonly { id: string; check: Check }[],
): Promise<void> {
  const bytes = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
  const text = decodeText(bytes) ?? "";
  const before = await parseSpec(text, name).catch(() => null);
  if (before?.digest !== digest)
    throw new UserError(`${name} changed meanwhile, so it was not written. Run this again.`);

  const tables = before.invariants.map(({ id }) => checks.find((one) => one.id === id)?.check);
  const wanted = before.invariants.map((one, index) => (tables[index] ? { ...one, check: tables[index] } : one));
  const edited = insertInto(bytes, text, placeChecks(text, tables));
  const after = await parseSpec(decodeText(edited) ?? "", name).catch(() => null);
  if (!isDeepStrictEqual({ ...after, digest }, { ...before, invariants: wanted })) {
    throw new UserError(
      `${name} is laid out in a way that cannot be edited safely. Run without --write, and paste the table.`,
    );
  }
  try {
    replaceFile(file, edited);
  } catch (error) {
    throw new UserError(`Cannot write ${name}: ${describeFileError(error)}.`, { cause: error });
  }
}

/** In one step, keeping the mode. A bare rename would replace a link with a copy, and a read-only file too. */
function replaceFile(file: string, bytes: Buffer): void {
  const real = realpathSync(file);
  accessSync(real, constants.W_OK);
  writeAtomically(real, bytes, statSync(real).mode);
}
