import { resolveScope, type Scope } from "../core/scope/scope.js";
import type { Invariant } from "../core/spec/spec.js";
import type { CheckSubject } from "./project.js";
import type { Task } from "./verdict.js";

/** Returns a function that resolves an invariant's scope, and finds the permissions that overlap it. */
export function taskBuilder({
  snapshot,
  spec,
}: Pick<CheckSubject, "snapshot" | "spec">): (invariant: Invariant) => Task {
  const scopes = new Map<string, Scope>();
  const scoped = (invariant: Invariant) => {
    const key = JSON.stringify(invariant.scope);
    const scope = scopes.get(key) ?? resolveScope(snapshot, invariant.scope, spec.exclude);
    scopes.set(key, scope);
    return { invariant, scope };
  };
  const allowed = spec.invariants.filter(({ kind }) => kind === "allowed");
  return (invariant) => {
    const task = scoped(invariant);
    const paths = new Set(allowed.length > 0 ? task.scope.paths : []);
    const looksFurther = followsImports(invariant);
    const permissions = allowed
      .map(scoped)
      .filter((one) => (looksFurther && one.invariant.check) || one.scope.paths.some((path) => paths.has(path)));
    return { ...task, permissions };
  };
}

/** Whether a rule reads files outside its scope, which a permission or an ignore may then be about. */
export function followsImports({ check }: Invariant): boolean {
  return Boolean(check?.transitive || check?.no_cycles);
}
