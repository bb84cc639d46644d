// A program written against the release. It is only type-checked, never run.
import type * as Today from "../../src/index.js";
import { audit, check, exitCodeOf, InvalidFileError, loadSpec, UserError } from "../../src/index.js";
import type * as Released from "../fixtures/compat/types/index.js";

export async function consume(
  checkOptions: Omit<Released.CheckOptions, "onProgress">,
  auditOptions: Released.AuditOptions,
  saved: Released.Report,
  problems: Released.Problem[],
): Promise<unknown[]> {
  const spec: Today.Spec = await loadSpec("invariants/invariants.toml");
  const report: Today.Report = await check({ ...checkOptions, onProgress: ({ requests }) => requests.done });
  const audited: Today.AuditReport = await audit(auditOptions);
  const codes: (0 | 1 | 2)[] = [exitCodeOf(report), exitCodeOf(saved), exitCodeOf({ results: [] })];
  const invalid = new InvalidFileError(problems);
  const listed: readonly Today.Problem[] = invalid.problems;
  const errors: Error[] = [invalid satisfies UserError, new UserError("message", { cause: invalid })];
  return [spec, audited, codes, listed, errors, await check(), await audit()];
}

type Opaque = AbortSignal | ((...args: never[]) => unknown);

/** The path of each field that is gone, or that lacks a value that it had. New fields and new values are fine. */
type Lost<Old, New, Path extends string> = Old extends Opaque
  ? [Extract<New, Opaque>] extends [never]
    ? Path
    : never
  : Old extends readonly (infer Item)[]
    ? Lost<Item, Extract<New, readonly unknown[]>[number], `${Path}[]`>
    : Old extends object
      ? LostFields<Old, Extract<New, object>, Path>
      : Old extends New
        ? never
        : Path;

type LostFields<Old, New, Path extends string> = {
  [Key in keyof Old & string]: Key extends keyof New ? Lost<Old[Key], New[Key], `${Path}.${Key}`> : `${Path}.${Key}`;
}[keyof Old & string];

/** A type with every list of string values opened, so that a new value is an addition. */
type Widened<T> = T extends string ? string : T extends object ? { [Key in keyof T]: Widened<T[Key]> } : T;

/** What the library returns must also stay readable: no field may become optional, null or of another type. */
type LostInOutput<Old, New, Name extends string> =
  Lost<Old, New, Name> | ([New] extends [Widened<Old>] ? never : `${Name} cannot be read as before`);

type None<Paths extends never> = Paths;

export type Unbroken = [
  None<Lost<Released.CheckOptions, Today.CheckOptions, "CheckOptions">>,
  None<Lost<Released.AuditOptions, Today.AuditOptions, "AuditOptions">>,
  None<LostInOutput<Released.AuditReport, Today.AuditReport, "AuditReport">>,
  None<LostInOutput<Released.Check, Today.Check, "Check">>,
  None<LostInOutput<Released.Finding, Today.Finding, "Finding">>,
  None<LostInOutput<Released.Grade, Today.Grade, "Grade">>,
  None<LostInOutput<Released.Invariant, Today.Invariant, "Invariant">>,
  None<LostInOutput<Released.Problem, Today.Problem, "Problem">>,
  None<LostInOutput<Released.Progress, Today.Progress, "Progress">>,
  None<LostInOutput<Released.Report, Today.Report, "Report">>,
  None<LostInOutput<Released.Result, Today.Result, "Result">>,
  None<LostInOutput<Released.Spec, Today.Spec, "Spec">>,
  None<LostInOutput<Released.Usage, Today.Usage, "Usage">>,
];

// The comparison itself must tell a break from an addition.
type Sample = { rows: { state: "a" | "b"; note?: string }[] };
export type SelfCheck = [
  None<LostInOutput<Sample, { rows: { state: "a" | "b" | "c"; note?: string; more: 1 }[] }, "added">>,
  // @ts-expect-error An optional field is removed.
  None<LostInOutput<Sample, { rows: { state: "a" | "b" }[] }, "removed">>,
  // @ts-expect-error A field is narrowed.
  None<LostInOutput<Sample, { rows: { state: "a"; note?: string }[] }, "narrowed">>,
  // @ts-expect-error A field becomes optional.
  None<LostInOutput<Sample, Partial<Sample>, "optional">>,
];
