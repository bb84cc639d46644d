import type { Excerpt } from "../prompt/excerpt.js";
import type { Finding } from "../report/report.js";
import { verifyCitation } from "../verdict/verify.js";
import type { Brief } from "./brief.js";
import type { Reading } from "./consult.js";
import type { Reader } from "./reader.js";

/** A finding whose `line` counts from the start of an excerpt, so that it moves when the excerpt does. */
interface Anchored extends Finding {
  /** An index into the excerpts that the key covers, or -1 for a plain line number. */
  excerpt: number;
}

interface Stored<Extra> {
  violations: Anchored[];
  passages: Anchored[];
  rationale: string;
  extra: Extra;
}

/** Where a reading is kept. The key covers the text of these excerpts, in this order, but not their line numbers. */
export interface Slot {
  brief: Brief;
  key: string;
  excerpts: readonly Excerpt[];
}

export function holds({ source, from, to }: Excerpt, { path, line }: Finding): boolean {
  return source.path === path && line !== null && from < line && line <= to;
}

export function remember<Extra>(reader: Reader, { key, excerpts }: Slot, reading: Reading, extra?: Extra): void {
  if (reading.flaw !== undefined) return;
  const anchor = (finding: Finding): Anchored => {
    const excerpt = excerpts.findIndex((one) => holds(one, finding));
    return { ...finding, excerpt, line: finding.line && finding.line - (excerpts[excerpt]?.from ?? 0) };
  };
  const { violations, passages, rationale } = reading;
  reader.cache.set(key, { violations: violations.map(anchor), passages: passages.map(anchor), rationale, extra });
}

/** A kept reading, at today's line numbers. Its quotes are verified again: if one fails, it is forgotten. */
export function recall<Extra>(
  reader: Reader,
  { brief, key, excerpts }: Slot,
): (Reading & { extra: Extra }) | undefined {
  const stored = reader.cache.get<Stored<Extra>>(key);
  if (!stored) return undefined;
  const restore = (anchored: readonly Anchored[]) =>
    anchored
      .map((one) => verifyCitation({ ...one, line: one.line && one.line + (excerpts[one.excerpt]?.from ?? 0) }, brief))
      .filter((checked) => typeof checked !== "string");
  const violations = restore(stored.violations);
  const passages = restore(stored.passages);
  const isIntact = violations.length === stored.violations.length && passages.length === stored.passages.length;
  return isIntact ? { ...stored, violations, passages } : undefined;
}
