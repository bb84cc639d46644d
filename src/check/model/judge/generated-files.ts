// Decides which generated files a model is not sent. Exact checks read them all.
import { posix } from "node:path";
import { markedAsGenerated } from "../../../core/scope/attributes.js";
import { type GeneratedKind, generatedKindOf, mayHoldCode } from "../../../core/scope/generated.js";
import { includesOf, matchGlob } from "../../../core/scope/globs.js";
import { readScope, type ScopeContent } from "../../../core/scope/scope.js";
import type { Snapshot } from "../../../core/scope/snapshot.js";
import { memo } from "../../../util/memo.js";

type KindFinder = (path: string) => GeneratedKind | undefined;

const finders = new WeakMap<Snapshot, KindFinder>();

function kindsIn(snapshot: Snapshot): KindFinder {
  const known = finders.get(snapshot);
  if (known) return known;
  const isMarked = markedAsGenerated(snapshot);
  const finder: KindFinder = memo((path) => {
    const text = snapshot.text(path);
    return text === null ? undefined : (generatedKindOf(path, text) ?? (isMarked(path) ? "generated" : undefined));
  });
  finders.set(snapshot, finder);
  return finder;
}

/** Those of the paths that look generated and may hold code, and so are left out only if the change did not touch them. */
export function generatedCodeAmong(snapshot: Snapshot, paths: readonly string[]): string[] {
  if (paths.length === 0) return [];
  snapshot.preload(paths);
  const kindOf = kindsIn(snapshot);
  return paths.filter((path) => {
    const kind = kindOf(path);
    return kind !== undefined && mayHoldCode(kind);
  });
}

/**
 * As `readScope`, but generated files are left out unless one of the globs asks for them. `otherSide` is the other side
 * of the change. A file that may hold code is left out only if it has the same text there, and counts as generated
 * there too, so whatever a change writes or marks is read.
 */
export function readForModel(
  snapshot: Snapshot,
  paths: readonly string[],
  globs: readonly string[],
  otherSide = snapshot,
): ScopeContent {
  const { files, omitted, unreadable } = readScope(snapshot, paths);
  otherSide.preload(generatedCodeAmong(snapshot, paths));
  const kindOf = kindsIn(snapshot);
  const sent = files.filter(({ path, text }) => {
    const reason = kindOf(path);
    if (reason === undefined || includesOf(globs).some((glob) => asksFor(glob, path, reason))) return true;
    if (mayHoldCode(reason) && (otherSide.text(path) !== text || !kindsIn(otherSide)(path))) return true;
    omitted.push({ path, reason });
    return false;
  });
  return { files: sent, omitted, unreadable };
}

/** Whether a glob picks a file for what it is, as `*.svg` and `*.min.js` do, and `src/**` and `*.js` do not. */
function asksFor(glob: string, path: string, kind: GeneratedKind): boolean {
  const matches = matchGlob(glob);
  if (!matches(path)) return false;
  if (mayHoldCode(kind) && /generated|(^|[/{,])(gen|dist|vendor)([/},]|$)/i.test(glob)) return true;
  const extension = posix.extname(path).replace(/^\.(svg|lock|lockfile|sum|resolved|map)$/i, ".txt");
  return !matches(posix.join(posix.dirname(path), `ordinary${extension}`));
}
