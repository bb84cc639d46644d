import { accessSync, constants, existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import type { RuleFile } from "../../check/rules.js";
import { parseSpec, SPEC_LIMIT } from "../../core/spec/load.js";
import type { Check, Invariant } from "../../core/spec/spec.js";
import { decodeText } from "../../util/decode.js";
import { UserError } from "../../util/errors.js";
import { describeFileError, writeAtomically } from "../../util/files.js";
import { type Insertion, insertInto } from "./encoding.js";
import { placeChecks } from "./place.js";

/** What to add to a spec's text, and the invariants that it must then have. */
type SpecEdit = (text: string, invariants: readonly Invariant[]) => { insertions: Insertion[]; wanted: Invariant[] };

export function writeChecks(
  file: RuleFile,
  digest: string,
  checks: readonly { id: string; check: Check }[],
): Promise<void> {
  return editSpec(file, digest, "Run without --write, and paste the table.", (text, invariants) => {
    const tables = invariants.map(({ id }) => checks.find((one) => one.id === id)?.check);
    const wanted = invariants.map((one, index) => (tables[index] ? { ...one, check: tables[index] } : one));
    return { insertions: placeChecks(text, tables), wanted };
  });
}

/**
 * Adds text to the spec that has this digest. Every byte that was there stays, or nothing is written. `remedy` says what
 * to do if the text has no safe place.
 */
export async function editSpec(
  { file, name }: RuleFile,
  digest: string,
  remedy: string,
  edit: SpecEdit,
): Promise<void> {
  const bytes = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
  const text = decodeText(bytes) ?? "";
  const before = await parseSpec(text, name).catch(() => null);
  if (before?.digest !== digest)
    throw new UserError(`${name} changed meanwhile, so it was not written. Run this again.`);

  const { insertions, wanted } = edit(text, before.invariants);
  const edited = insertInto(bytes, text, insertions);
  if (edited.length > SPEC_LIMIT)
    throw new UserError(`${name} would be past the limit of 1 MiB, so it was not written.`);
  const after = await parseSpec(decodeText(edited) ?? "", name).catch(() => null);
  if (!isDeepStrictEqual({ ...after, digest }, { ...before, invariants: wanted })) {
    throw new UserError(`${name} is laid out in a way that cannot be edited safely. ${remedy}`);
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
