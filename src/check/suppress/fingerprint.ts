import type { Finding } from "../../core/report/report.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { groupBy } from "../../util/collections.js";
import { linesOf } from "../../util/decode.js";
import { sha256 } from "../../util/digest.js";
import { maskSecrets } from "../../util/masking/mask.js";
import { maskPrivateKeys } from "../../util/secrets.js";
import { oneLine } from "../../util/text.js";

/**
 * What makes a finding the same one later: its file, the text of its line and its target.
 * Not its quote or note, which a model words differently each time.
 */
export interface Fingerprint {
  path: string;
  text: string | null;
  target?: string;
  /** These two only tell copies of one line apart. */
  line?: number | null;
  around?: string;
}

const MAX_TEXT_LENGTH = 200;

/** Returns a function that computes the fingerprint of a place in a snapshot. */
export function fingerprinter(snapshot: Snapshot): (place: Pick<Finding, "path" | "line" | "target">) => Fingerprint {
  const files = new Map<string, string[]>();
  return ({ path, line, target }) => {
    if (line === null) return { path, text: null, line };
    const lines = files.get(path) ?? linesOf(maskPrivateKeys(snapshot.text(path) ?? ""));
    files.set(path, lines);
    const textAt = (offset: number) => oneLine(lines[line - 1 + offset] ?? "");
    const whole = textAt(0);
    const text =
      whole.length > MAX_TEXT_LENGTH ? `${whole.slice(0, MAX_TEXT_LENGTH)}… ${sha256(whole).slice(0, 12)}` : whole;
    return { path, text, target, line, around: sha256(`${textAt(-1)}\n${textAt(1)}`).slice(0, 8) };
  };
}

/** A line as a baseline stores it. The digest keeps a new secret on the same line from matching an old entry. */
export function withoutSecrets(text: string | null): string | null {
  if (text === null) return null;
  const masked = maskSecrets(text);
  return masked === text ? text : `${masked} ${sha256(text).slice(0, 6)}`;
}

/** Pairs current fingerprints with old ones, each at most once, so a second copy of an old violation stays unpaired. */
export function pairFingerprints<Old extends Fingerprint>(
  current: readonly Fingerprint[],
  old: readonly Old[],
): (Old | undefined)[] {
  const keyOf = ({ path, text, target }: Fingerprint) =>
    JSON.stringify([path, withoutSecrets(text), target]).normalize("NFC");
  const candidates = groupBy(current.entries(), ([, fingerprint]) => keyOf(fingerprint));
  const matches: (Old | undefined)[] = current.map(() => undefined);
  const pair = (entry: Old, fits: (fingerprint: Fingerprint) => boolean): boolean => {
    const distance = ([, fingerprint]: [number, Fingerprint]) => Math.abs((fingerprint.line ?? 0) - (entry.line ?? 0));
    const free = (candidates.get(keyOf(entry)) ?? []).filter(
      ([index, fingerprint]) => !matches[index] && fits(fingerprint),
    );
    const [nearest] = free.sort((a, b) => distance(a) - distance(b));
    if (nearest) matches[nearest[0]] = entry;
    return nearest !== undefined;
  };
  const moved = old.filter((entry) => !pair(entry, (fingerprint) => fingerprint.around === entry.around));
  for (const entry of moved) pair(entry, () => true);
  return matches;
}
