import type { Finding } from "../../core/report/report.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { groupBy } from "../../util/collections.js";
import { linesOf } from "../../util/decode.js";
import { sha256 } from "../../util/digest.js";
import { maskSecrets } from "../../util/masking/mask.js";
import { memo } from "../../util/memo.js";
import { maskPrivateKeys } from "../../util/secrets.js";
import { oneLine } from "../../util/text.js";
import { withOtherQuotes, withoutFormatting } from "./formatting.js";
import { nearestFinder } from "./nearest.js";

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
  /** For a line that is too long to keep whole: a digest of it that formatting does not change. */
  digest?: string;
  /** For a line that is stored abridged or masked: its `text` under other quotes. Not stored. */
  spellings?: string[];
}

const MAX_TEXT_LENGTH = 200;

export function pathsOf({ path, target }: Pick<Fingerprint, "path" | "target">): string[] {
  return target === undefined ? [path] : [path, target];
}

/** Returns a function that gives a line of a snapshot as a fingerprint sees it. It is empty outside the file. */
export function lineReader(snapshot: Snapshot): (path: string, line: number) => string {
  const linesIn = memo((path: string) => linesOf(maskPrivateKeys(snapshot.text(path) ?? "")));
  return (path, line) => oneLine(linesIn(path)[line - 1] ?? "");
}

export function digestOfNeighbours(lines: string): string {
  return sha256(lines).slice(0, 8);
}

/** Returns a function that computes the fingerprint of a place in a snapshot. */
export function fingerprinter(snapshot: Snapshot): (place: Pick<Finding, "path" | "line" | "target">) => Fingerprint {
  const textAt = lineReader(snapshot);
  // One line may have thousands of findings.
  const describe = memo((path: string) =>
    memo((line: number) => ({
      ...describeLine(textAt(path, line), path),
      around: digestOfNeighbours(`${textAt(path, line - 1)}\n${textAt(path, line + 1)}`),
    })),
  );
  return ({ path, line, target }) =>
    line === null ? { path, text: null, line } : { path, target, line, ...describe(path)(line) };
}

/** A line as a baseline stores it. The digest keeps a new secret on the same line from matching an old entry. */
export function withoutSecrets(text: string | null): string | null {
  if (text === null) return null;
  const masked = maskSecrets(text);
  return masked === text ? text : `${masked} ${sha256(text).slice(0, 6)}`;
}

function describeLine(whole: string, path: string): Pick<Fingerprint, "text" | "digest" | "spellings"> {
  if (whole.length <= MAX_TEXT_LENGTH)
    return withoutSecrets(whole) === whole ? { text: whole } : { text: whole, spellings: withOtherQuotes(whole) };
  const abridge = (text: string) => `${text.slice(0, MAX_TEXT_LENGTH)}… ${sha256(text).slice(0, 12)}`;
  return { text: abridge(whole), digest: digestOfLine(whole, path), spellings: withOtherQuotes(whole).map(abridge) };
}

function digestOfLine(text: string, path: string): string {
  return sha256(withoutFormatting(text, path).normalize("NFC")).slice(0, 12);
}

/** What two fingerprints are compared by, strictest first. They pair if they have one of the values in common. */
const COMPARISONS: ((fingerprint: Fingerprint, stored: typeof withoutSecrets) => unknown[])[] = [
  ({ text, around }, stored) => [[stored(text), around]],
  ({ text }, stored) => [stored(text)],
  ({ digest, text, path, spellings = [text] }, stored) => [
    digest ?? (text && digestOfLine(text, path)),
    ...spellings.map(stored),
  ],
];

/** Pairs current fingerprints with old ones, each at most once, so a second copy of an old violation stays unpaired. */
export function pairFingerprints<Old extends Fingerprint>(
  current: readonly Fingerprint[],
  old: readonly Old[],
): (Old | undefined)[] {
  const matches: (Old | undefined)[] = current.map(() => undefined);
  const stored = memo(withoutSecrets);
  let unpaired = old;
  for (const valuesOf of COMPARISONS) {
    if (unpaired.length === 0) break;
    const keysOf = (one: Fingerprint) =>
      valuesOf(one, stored).map((value) => JSON.stringify([one.path, one.target, value]).normalize("NFC"));
    const free = [...current.entries()].flatMap(([index, one]) =>
      matches[index] ? [] : keysOf(one).map((key) => ({ key, index, line: one.line ?? 0 })),
    );
    const byKey = groupBy(free, ({ key }) => key);
    const finderFor = memo((key: string) => nearestFinder(byKey.get(key) ?? [], ({ index }) => !matches[index]));
    unpaired = unpaired.filter((entry) => {
      const distance = ({ line }: { line: number }) => Math.abs(line - (entry.line ?? 0));
      const [nearest] = keysOf(entry)
        .flatMap((key) => finderFor(key)(entry.line ?? 0) ?? [])
        .sort((a, b) => distance(a) - distance(b));
      if (nearest) matches[nearest.index] = entry;
      return !nearest;
    });
  }
  return matches;
}
