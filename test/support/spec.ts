import toml from "@iarna/toml";
import type { Files } from "./repo.js";

/** The spec file for these invariants, each a `must` with a statement unless it says otherwise. */
export function specFile(invariants: Record<string, unknown>[], top: Record<string, unknown> = {}): Files {
  const invariant = invariants.map((given) => ({ kind: "must", statement: `Rule ${given.id} holds.`, ...given }));
  return {
    "invariants/invariants.toml": toml.stringify({ version: 1, name: "shop", ...top, invariant } as toml.JsonMap),
  };
}
