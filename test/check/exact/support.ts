import { checkExactly, type ExactVerdict } from "../../../src/check/exact/exact.js";
import { resolveScope } from "../../../src/core/scope/scope.js";
import { Snapshot } from "../../../src/core/scope/snapshot.js";
import type { Check, Kind } from "../../../src/core/spec/spec.js";
import { type Cache, memoryCache } from "../../../src/util/cache/cache.js";

export interface Setting {
  scope?: string[];
  exclude?: string[];
  /** Permissions, each as its scope and its `allow_imports`. */
  allowed?: [scope: string[], imports: string[]][];
  cache?: Cache;
  strict?: boolean;
  aliases?: Record<string, string>;
}

export async function decide(
  files: Record<string, string> | Snapshot,
  check: Check,
  { scope = [], exclude = [], allowed = [], cache = memoryCache(), strict, aliases }: Setting = {},
): Promise<ExactVerdict> {
  const snapshot = files instanceof Snapshot ? files : Snapshot.fromFiles(files);
  const scoped = (kind: Kind, globs: string[], table: Check) => ({
    invariant: { ...DEFAULTS, kind, scope: globs, check: table },
    scope: resolveScope(snapshot, globs, exclude),
  });
  const permissions = allowed.map(([globs, allow_imports]) => scoped("allowed", globs, { allow_imports }));
  const [verdict] = await checkExactly([{ ...scoped("must", scope, check), permissions }], {
    snapshot,
    cache,
    exclude,
    strict,
    aliases,
  });
  if (!verdict) throw new Error("No verdict");
  return verdict;
}

/** Each finding as "path:line target". Fails unless everything was read. */
export async function violations(...given: Parameters<typeof decide>): Promise<string[]> {
  const { grade, rationale, incomplete, findings } = await decide(...given);
  if (grade === "error" || incomplete) throw new Error(incomplete ?? rationale);
  return findings.map(({ path, line, target }) => `${path}:${line}${target ? ` ${target}` : ""}`);
}

const DEFAULTS = { id: "A-1", statement: "It holds.", context: [], severity: "error" as const, votes: 1, examples: [] };
